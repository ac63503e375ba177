"""The weights that turn the base's answers into the user's, by logistic regression.

    P(label | token) ∝ P_base(label | token) ^ TRUST · exp(Σ over its contexts of weight)

With no weights this ranks labels as the base does, and a penalty keeps the weights near there.
"""

from typing import NamedTuple

import numpy as np

from tagger.base.arrays import Array, FloatArray, ranges
from tagger.base.hashing import KeyIndex, Keys, combine, intern
from tagger.models.corrected.contexts import BY_KIND, BY_WORD, OF_KIND
from tagger.models.corrected.model import LabelWeights
from tagger.training.corrected.examples import CONTEXTS, Examples

KINDS = len(OF_KIND)  # the first contexts are of kinds, and the next is the word alone
TRUST = 0.5  # a base is too sure of itself on text that it needed correcting on
MARGIN = 6.0  # in natural logarithms, by which a twin starts behind the base's best path
PENALTY = 0.5  # on half the sum of the squared weights
# For a scarce word, that of the word alone is lower, so that one correction holds in any context.
SCARCE_PENALTY = 0.03
STEPS, STEP_SIZE, MOMENTUM = 50, 0.5, 0.8
SURE = 0.9  # a word that the base always got right with this posterior is left to it, for speed
CERTAIN = 0.99  # a user who checks the doubtful tokens seldom reaches those with this posterior
# A word that the corrections hold at most this often stands for the words that they do not hold.
RARE = 2
# A change carries over to a kind of word if it was made to so many of them, and to this share.
FEWEST_WORDS, LEAST_SHARE = 3, 0.4


class _Choices(NamedTuple):
    """The labels that tokens may take: a row for each pair of a token and a label."""

    tokens: Array  # numbered from 0
    log_priors: FloatArray
    right: Array
    counts: FloatArray  # of the token


def learn(examples: Examples, learnt: Array, scarce: Array) -> tuple[LabelWeights, Array]:
    """Weights from the tokens that `learnt` marks, and the sorts of context for each token.

    `scarce` marks the tokens of words that the base knows little about.
    """
    changed = ~examples.is_right(np.arange(len(learnt)), examples.best_labels)
    counts = _counts(examples, learnt, changed, scarce)
    tokens = np.flatnonzero(counts)
    word_ids, _ = intern(examples.words)
    keys = examples.keys.copy()  # -1 for a context that a token does not use
    rare = np.bincount(word_ids, counts)[word_ids] <= RARE
    keys[~rare, :KINDS] = -1
    twin_keys, twin_states = _twins(examples, keys, counts, changed, word_ids)
    keys[:, :KINDS][~np.isin(keys[:, :KINDS], twin_keys)] = -1
    # A word needs weights of its own if it was changed or in doubt, or if its kind was changed.
    needy = changed | (examples.best_posteriors < SURE) | (keys[:, :KINDS].max(axis=1) >= 0)
    needy &= examples.checked & learnt & changed[tokens].any()  # agreement alone changes nothing
    own = np.bincount(word_ids, needy)[word_ids] > 0
    keys[~own, KINDS:] = -1
    tokens = tokens[keys[tokens].max(axis=1) >= 0]
    owners, labels, log_priors = _offered_labels(examples, keys, tokens, twin_keys, twin_states)

    right = examples.is_right(owners, labels)
    # Elsewhere the base may not offer a scarce word's new label, so it must win as a twin would.
    twin_like = right & (scarce & changed)[owners]
    log_priors[twin_like] = np.minimum(log_priors[twin_like], -MARGIN)
    choices = _Choices(intern(owners)[0], TRUST * log_priors, right, counts[owners])

    # A feature pairs a context's key with a label.
    rows, contexts = np.nonzero(keys[owners] >= 0)
    pair_keys, pair_labels = keys[owners[rows], contexts], labels[rows]
    features, firsts = intern(pairs := combine(pair_keys, pair_labels))
    penalties = np.where((contexts == KINDS) & scarce[owners[rows]], SCARCE_PENALTY, PENALTY)
    # Kinds go first, or else the words' own weights would leave them nothing to explain.
    values = np.zeros(len(firsts))
    for stage in contexts < KINDS, contexts >= KINDS:
        found = _fit(choices, rows[stage], features[stage], penalties[firsts])
        choices.log_priors[:] += np.bincount(rows, found[features], len(owners))
        values += found / TRUST

    offered = KeyIndex(combine(twin_keys, examples.state_labels[twin_states])).find(pairs[firsts])
    twins = np.append(twin_states, 0)[offered]
    weights = _table(
        examples, contexts[firsts], pair_keys[firsts], pair_labels[firsts], values, twins
    )
    return weights, BY_WORD * own + BY_KIND * rare


def _counts(examples: Examples, learnt: Array, changed: Array, scarce: Array) -> FloatArray:
    """How much each token counts.

    A user who fills in only the mistakes would teach that "to" is always wrong. The sign of that
    is that the checked tokens were changed even where the base was sure. So far as they were, a
    token that was not checked counts for the base's tag, unless a scarce word was changed.
    """
    usable = learnt & (examples.gold_states > 0)
    checked = usable & examples.checked
    sure = checked & (examples.best_posteriors >= CERTAIN)
    share = np.count_nonzero(changed & sure) / (np.count_nonzero(sure) + 1)
    overruled = scarce & np.isin(examples.words, examples.words[changed & checked])
    return np.where(checked, 1.0, (usable & ~overruled) * share**2)


def _twins(
    examples: Examples, keys: Keys, counts: FloatArray, changed: Array, word_ids: Array
) -> tuple[Keys, Array]:
    """The keys that offer a label of their own, in order, each with a state that has it.

    A word offers each label that it was given. A kind offers one that many of its words changed to.
    """
    gold = examples.state_labels[examples.gold_states]
    tokens = np.flatnonzero((counts > 0) & examples.checked)
    found = [(keys[tokens, KINDS], tokens)]
    for kinds in keys.T[:KINDS]:
        moved = tokens[changed[tokens] & (kinds[tokens] >= 0)]
        changes, firsts = intern(combine(kinds[moved], gold[moved]))
        distinct = intern(combine(word_ids[moved].astype(np.int64) << 32, changes))[1]
        common = np.bincount(changes[distinct]) >= FEWEST_WORDS
        for token, count in zip(moved[firsts[common]], np.bincount(changes)[common], strict=True):
            chances = (kinds == kinds[token]) & (examples.best_labels != gold[token])
            if count >= LEAST_SHARE * counts[chances].sum():
                found.append((kinds[[token]], np.array([token])))
    offering, sources = map(np.concatenate, zip(*found, strict=True))
    _, firsts = intern(combine(offering, gold[sources]))
    order = firsts[np.argsort(offering[firsts], kind="stable")]
    return offering[order], examples.gold_states[sources[order]]


def _offered_labels(
    examples: Examples, keys: Keys, tokens: Array, twin_keys: Keys, twin_states: Array
) -> tuple[Array, Array, FloatArray]:
    """For the tokens that have several, each label that the base or a twin offers.

    Returns each one's token, its label, and its log probability before any weights.
    """
    starts, ends = (
        twin_keys.searchsorted(keys[tokens].ravel(), side) for side in ("left", "right")
    )
    owners = tokens.repeat(keys.shape[1]).repeat(ends - starts)
    labels = examples.state_labels[twin_states[ranges(starts, ends - starts)]]
    count = len(examples.label_tags)
    twins = np.unique((owners * count + labels)[labels != examples.best_labels[owners]])

    offers = examples.offers
    wanted = np.isin(offers.tokens, tokens)
    pairs, ids = np.unique(
        np.append((offers.tokens * count + offers.labels)[wanted], twins), return_inverse=True
    )
    twin_priors = np.exp(-MARGIN) * np.maximum(examples.best_posteriors[twins // count], 1e-9)
    priors = np.bincount(ids, np.append(offers.posteriors[wanted], twin_priors))
    several = np.bincount(pairs // count)[pairs // count] > 1
    return pairs[several] // count, pairs[several] % count, np.log(priors[several])


def _fit(choices: _Choices, rows: Array, features: Array, penalties: FloatArray) -> FloatArray:
    """Maximise the probability of each token's right choices, by AdaGrad with momentum.

    Choice `rows[i]` has the feature `features[i]`, and `penalties` is by feature.
    """
    owners, log_priors, right, counts = choices
    owners, features = owners.astype(np.intp), features.astype(np.intp)
    # In these units every weight has the same penalty, and so takes the same number of steps.
    units = penalties**-0.5
    weights, velocity, squares = np.zeros((3, len(penalties)))
    for _ in range(STEPS if len(features) else 0):
        scores = log_priors + np.bincount(rows, (units * weights)[features], len(owners))
        odds = np.exp(scores.clip(-300, 300))
        errors = odds / np.bincount(owners, odds)[owners]
        errors -= odds * right / np.bincount(owners, odds * right)[owners]
        gradient = weights + units * np.bincount(features, (counts * errors)[rows], len(weights))
        squares += gradient**2
        velocity = MOMENTUM * velocity + (1 - MOMENTUM) * gradient / np.sqrt(1 + squares)
        weights -= STEP_SIZE * velocity
    return units * weights


def _table(
    examples: Examples, contexts: Array, keys: Keys, labels: Array, values: Array, twins: Array
) -> LabelWeights:
    """Entries in rows by their keys. Only the contexts that have some are listed."""
    order = np.argsort(keys, kind="stable")
    distinct, starts = np.unique(keys[order], return_index=True)
    return LabelWeights(
        state_labels=examples.state_labels,
        contexts=[CONTEXTS[one] for one in np.unique(contexts).tolist()],
        keys=distinct,
        starts=np.append(starts, len(keys)).astype(np.int32),
        labels=labels[order].astype(np.int32),
        values=values[order].round(3).astype(np.float32),
        twins=twins[order].astype(np.int32),
        margin=MARGIN,
    )
