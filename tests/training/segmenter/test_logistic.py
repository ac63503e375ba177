import numpy as np

from tagger.models.segmenter.classifier import PRIOR
from tagger.models.segmenter.features import Templates
from tagger.training.segmenter.logistic import fit


def test_the_weights_are_near_the_optimum_that_scipy_finds():
    from scipy.optimize import minimize

    rng = np.random.default_rng(0)
    first, second = rng.integers(5, size=(2, 300))
    answers = rng.random(300) < (first + 2 * (second == 1)) / 7

    def log_odds(weights):
        return PRIOR + weights[first] + weights[5 + second]

    def loss(weights):
        odds = log_odds(weights)
        return (np.logaddexp(0, odds) - answers * odds).sum() + weights @ weights / 2

    keys = Templates("first", "second").features({"first": first, "second": second})
    expected = log_odds(minimize(loss, np.zeros(10)).x)
    np.testing.assert_allclose(fit(keys, answers, 1.0).log_odds(keys), expected, atol=0.1)
