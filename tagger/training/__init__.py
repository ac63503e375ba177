"""From corpora to models: counts, smoothing, the spelling guesser, Baum-Welch, the perceptron."""
