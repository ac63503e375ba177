"""Train the tagger of characters: an averaged perceptron with a margin, a few sentences a step."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from corpora.batch import Batch
from tagger.base.arrays import Array, IntArray, offsets, ranges
from tagger.base.hashing import combine, intern
from tagger.models.segmenter.characters import (
    INSIDE,
    ROW,
    TOKEN,
    WORD,
    Characters,
    WordList,
    best_labels,
    label_scores,
    slots_of,
)
from tagger.segmenting.characters import NO_KIND, Runs, Text, features
from tagger.segmenting.gold import Gold
from tagger.training.counts import ranks
from tagger.training.segmenter.multiwords import learn_multiwords

EFFORT = 2_400_000  # characters that are tagged in all, within these numbers of epochs:
FEWEST_EPOCHS, MOST_EPOCHS = 3, 15
STEP_CHARACTERS = 300  # between updates; more are faster, and learn less
STEP, PATIENCE = 3.0, 10.0  # a weight's steps shrink as 1 / √(1 + its updates / PATIENCE)
TAG_MARGIN, SHAPE_MARGIN = 180, 120  # by which the right label must beat one that is wrong so
DROPOUT = 0.3  # the share of features hidden at each step, so that none is relied on alone
FOLDS = 4  # each looks up the others' words, so that training meets unknown ones
MOST_TAGS, FINE_SHARE = 30, 0.97  # other tags are as one; if those are too many, UPOS is used
MOST_LABELS, RARE_LABEL = 80, 5  # more are slower; one that is seen fewer times is not learnt
LEAST_MISTAKES = 0.001  # a kind of gap with a smaller share is left to the rules
LEAST_JOINS = 0.02  # the same for a space, which the features say less about
MARKED_SHARE = 0.2  # of characters with combining marks, from which bare letters are features too
SLOTS, FEWEST_SLOTS, MOST_SLOTS = 32, 1 << 10, 1 << 22  # for each character, and in all


def learn_characters(
    gold: Gold, tokens: Batch, effort: int = EFFORT, max_bytes: int | None = None
) -> Characters:
    """`tokens` are those that the rules find in the gold text. `max_bytes` is for the table."""
    text = Text(tokens)
    places = gold.places()[text.starts]
    pieces, inner, is_main = _pieces(gold, places)
    firsts = places.searchsorted(pieces.edges)
    gaps = np.full(len(places) + 1, INSIDE)
    gaps[firsts] = np.where(inner, WORD, TOKEN)
    tags = _tags(pieces)
    labels, shapes = _labels(3 * gaps[:-1] + gaps[1:], tags.repeat(np.diff(firsts)))
    lasts = labels[firsts[1:] - 1]
    minor = np.bincount(lasts, np.where(is_main, -1, 1), len(shapes)) > 0

    kinds, examples = intern(text.kinds[text.kinds != NO_KIND])
    wrong = (gaps[:-1] != text.ruled)[text.kinds != NO_KIND]
    least = np.where(text.spaced, LEAST_JOINS, LEAST_MISTAKES)[text.kinds != NO_KIND]
    is_open = np.bincount(kinds, wrong - least) > 0
    open_gaps = text.kinds[text.kinds != NO_KIND][examples[is_open]]

    marked = np.mean(text.spelt != text.bare) > MARKED_SHARE
    size = max(min(SLOTS * len(places), MOST_SLOTS, max_bytes or MOST_SLOTS), FEWEST_SLOTS)
    table = np.zeros((1 << size.bit_length() - 1) + ROW, np.int8)
    transitions = np.zeros((len(shapes) + 1) ** 2)
    usual = _commonest(text.spelt, labels)
    model = Characters(open_gaps, [usual], usual, shapes, minor, table, transitions)

    fixed, slots = text.fixed(model), []
    words = [
        Runs(one).keys(firsts[:-1], firsts[1:]) for one in (text.spelt, text.bare)[: 1 + marked]
    ]
    folds = np.unique(text.bounds[np.linspace(0, len(text.bounds) - 1, FOLDS + 1).astype(int)])
    for start, end in pairwise(folds.tolist()):
        others = (firsts[:-1] < start) | (firsts[:-1] >= end)
        fold = replace(
            model,
            word_lists=[_commonest(keys[others], tags[others]) for keys in words],
            usual=_commonest(*(np.delete(one, np.s_[start:end]) for one in (text.spelt, labels))),
        )
        for part, bounds in text.slices(start, end):
            slots.append(slots_of(features(fold, text, part, bounds, fixed), table))
    model = replace(model, word_lists=[_commonest(keys, tags) for keys in words])
    learner = _Learner(model, np.vstack(slots), labels, fixed)
    table, transitions = learner.learn(
        text.stretches, int(np.clip(effort // len(places), FEWEST_EPOCHS, MOST_EPOCHS))
    )
    return replace(model, table=table, transitions=transitions, multiwords=learn_multiwords(pieces))


def _pieces(gold: Gold, places: Array) -> tuple[Gold, Array, Array]:
    """The gold text in pieces, which start at some of the `places` of its characters.

    A multiword token loses words from each end for as long as they are spelt as it is, and what
    remains is one piece. Also returned: whether each piece, and the end, goes on with the token
    before, and whether each holds its token's main word.
    """
    corpus, solid = gold.corpus, gold.text.replace(b" ", b"").replace(b"\n", b"")
    spelt = [word.replace(" ", "").lower() for word in corpus.words]
    found = dict(zip(gold.firsts.tolist(), gold.edges.tolist(), strict=True))
    for token in np.flatnonzero(np.diff(gold.firsts) > 1).tolist():
        (first, end), (start, stop) = (
            one[token : token + 2].tolist() for one in (gold.firsts, gold.edges)
        )
        words = [spelt[word] for word in corpus.word_ids[first:end].tolist()]
        form = solid[start:stop].decode()
        for word, letter in _cuts(form.lower() if len(form.lower()) == len(form) else form, words):
            found[first + word] = start + len(form[:letter].encode())
    firsts, edges = np.array(sorted(found.items()), np.int32).T
    kept = np.isin(edges, np.append(places, len(solid)))
    firsts, edges = firsts[kept], edges[kept]
    mains = gold.firsts[:-1] + gold.mains
    holders = firsts.searchsorted(mains, "right") - 1
    inside, is_main = np.zeros(len(firsts) - 1, np.int32), np.zeros(len(firsts) - 1, bool)
    inside[holders], is_main[holders] = mains - firsts[holders], True
    pieces = gold._replace(edges=edges, firsts=firsts, mains=inside)
    return pieces, ~np.isin(firsts, gold.firsts), is_main


def _cuts(form: str, words: list[str]) -> list[tuple[int, int]]:
    """The words of a token that start pieces, other than the first, each with its first letter."""
    left, right = [(0, 0)], [(len(words), len(form))]
    while (word := left[-1][0]) < len(words) and form.startswith(words[word], left[-1][1]):
        left.append((word + 1, left[-1][1] + len(words[word])))
    if left[-1] == right[0]:
        return left[1:-1]
    while (word := right[-1][0] - 1) >= left[-1][0] and form.endswith(
        words[word], left[-1][1], right[-1][1]
    ):
        right.append((word, right[-1][1] - len(words[word])))
    # What remains must have letters, and two words or more, so it may take back a neighbour.
    while right[-1][0] - left[-1][0] < 2 or right[-1][1] == left[-1][1]:
        lettered = right[-1][1] > left[-1][1]
        (right if len(left) == 1 or (lettered and len(right) > 1) else left).pop()
    return left[1:] + right[1:]


def _tags(pieces: Gold) -> IntArray:
    """A number from 1 for the tag of each piece's main word. In CoNLL-U with many, for its UPOS."""
    corpus = pieces.corpus
    tags = corpus.tag_ids[pieces.firsts[:-1] + pieces.mains]
    if np.sort(np.bincount(tags))[-MOST_TAGS:].sum() < FINE_SHARE * len(tags):
        names = [tag.partition("\t")[0] for tag in corpus.fine_tags]
        tags = np.unique(names, return_inverse=True)[1][tags]
    return (1 + np.minimum(ranks(np.bincount(tags))[1][tags], MOST_TAGS)).astype(np.int32)


def _labels(shapes: Array, tags: Array) -> tuple[IntArray, IntArray]:
    """Each character's label, and each label's shape. A rare label is only a shape."""
    pairs = shapes * ROW + tags
    counts = np.bincount(pairs)
    rare = ((counts < RARE_LABEL) | (ranks(counts)[1] >= MOST_LABELS))[pairs]
    used, labels = np.unique(np.where(rare, shapes * ROW, pairs), return_inverse=True)
    return labels.astype(np.int32), (used // ROW).astype(np.int32)


def _commonest(keys: Array, values: Array) -> WordList:
    """Each distinct key, with the value that it most often has."""
    words, firsts = intern(keys)
    pairs, examples = intern(combine(keys, values))
    order = examples[np.argsort(np.bincount(pairs, minlength=len(examples)), kind="stable")]
    commonest = np.zeros(len(firsts), np.int32)
    commonest[words[order]] = values[order]  # the last to be written stays
    return WordList(keys[firsts], commonest)


class _Learner:
    """The weights in training: the table's, and after them the transitions'."""

    def __init__(
        self, model: Characters, slots: IntArray, labels: IntArray, fixed: IntArray
    ) -> None:
        self.slots, self.labels, self.fixed, self.shapes = slots, labels, fixed, model.shapes
        self.size = len(model.table)
        # A hidden feature has a row of its own, past the others, whose weights are never changed.
        self.table = np.zeros(self.size + ROW, np.int8)
        self.weights, self.mean, self.updates = np.zeros(
            (3, self.size + len(model.transitions)), np.float32
        )
        other_shape = self.shapes[:, None] != self.shapes
        margins = SHAPE_MARGIN * other_shape + TAG_MARGIN * (1 - np.eye(len(self.shapes)))
        self.margins = margins.astype(np.int32)

    def learn(self, bounds: IntArray, epochs: int) -> tuple[Array, Array]:
        """The mean table and transitions over all steps."""
        random = np.random.RandomState(0)
        hidden = random.random_sample(1 << 16) < DROPOUT
        lengths = np.diff(bounds)
        for epoch in range(epochs):
            order = random.permutation(len(lengths))
            edges = np.flatnonzero(np.diff(lengths[order].cumsum() // STEP_CHARACTERS)) + 1
            steps = np.split(order, edges)
            for done, sentences in enumerate(steps):
                chosen = ranges(bounds[sentences], lengths[sentences])
                slots = self.slots[chosen]
                slots[np.resize(np.roll(hidden, random.randint(len(hidden))), slots.shape)] = (
                    self.size
                )
                remaining = 1 - (epoch + done / len(steps)) / epochs
                self._step(chosen, slots, offsets(lengths[sentences]), remaining)
        return _rounded(self.mean[: self.size]), self.mean[self.size :].round().astype(np.float64)

    def _step(self, chosen: Array, slots: IntArray, bounds: IntArray, remaining: float) -> None:
        """Move the weights towards the right labels, from the best path that has the margins."""
        right, fixed = self.labels[chosen], np.append(self.fixed[chosen], np.int32(TOKEN))
        scores = label_scores(self.table, self.shapes, slots, fixed) + self.margins[right]
        rival = best_labels(scores, self.weights[self.size :].astype(np.float64), bounds)
        count = len(self.shapes)
        wrong, misshapen = right != rival, self.shapes[right] != self.shapes[rival]
        paths = [np.insert(path, bounds, count) for path in (right, rival)]
        edges = [self.size + path[:-1] * (count + 1) + path[1:] for path in paths]
        rows = np.vstack([slots[wrong], slots[misshapen]])
        seen = rows < self.size
        both = []
        for path, steps in zip((right, rival), edges, strict=True):
            shifts = np.append(path[wrong], count + self.shapes[path[misshapen]])
            both.append(np.append((rows + shifts[:, None])[seen], steps[edges[0] != edges[1]]))
        places = np.concatenate(both)
        np.add.at(self.updates, places, np.float32(1))
        changes = np.float32(STEP) / np.sqrt(1 + self.updates[places] / np.float32(PATIENCE))
        changes[len(both[0]) :] *= -1
        np.add.at(self.weights, places, changes)
        np.add.at(self.mean, places, changes * np.float32(remaining))
        places = places[places < self.size]
        self.table[places] = _rounded(self.weights[places])


def _rounded(weights: Array) -> Array:
    return np.rint(weights).clip(-127, 127).astype(np.int8)
