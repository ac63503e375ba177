"""A perceptron that reweighs a refined model's lattice."""
