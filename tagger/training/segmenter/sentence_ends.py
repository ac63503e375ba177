"""Learn where a corpus's sentences end, from their raw text run together."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from corpora.corpus import Written
from corpora.tokenizer import Conventions, alphabet, learnt
from corpora.tokenizer.roles import keys_and_hints, word_hashes
from corpora.tokenizer.room import spare_ints
from corpora.tokenizer.scanner import outline
from corpora.tokenizer.sentences import Sentences
from corpora.tokenizer.tokenizer import split_words
from tagger.base.arrays import Array, IntArray
from tagger.models.segmenter.sentence_ends import SentenceEnds
from tagger.segmenting.gold import spaced
from tagger.training.segmenter.logistic import fit

FEWEST_SENTENCES = 50  # with fewer, the rules do better alone
MOST_SENTENCES = 12_000  # to learn from; more add little but time
FOLDS = 5  # each is described by the others' words, so that training meets unknown ones
PENALTY = 1.0
# A mark is in doubt everywhere if it ends so many sentences, and this share of its uses do.
FEWEST_ENDS, MARK_SHARE = 3, 0.1
UNMARKED_SHARE = 0.02  # of sentences that must end with no mark, for such ends to be looked for
UNMARKED_MARGIN = 0.5  # the log odds that such an end must pass, as prose has fewer than treebanks
SPACED_SHARE = 0.05  # of characters; a text with fewer spaces has none between its words
CAPITALS_SHARE = 0.03  # of sentences that may start with a small letter, where capitals are usual

TEMPLATES = [
    "verdict",
    *("verdict mark " + names for names in [
        *["", "spacing", "closers", "abbreviates", "length", "open", "word", "next", "word.shape"],
        *["next.shape", "next.shape closers", "next.shape beyond", "word.shape next.shape"],
        *["next.shape next.casing", "word.shape word.length word.casing"],
        "earlier.shape word.shape",
    ]),
    *("verdict " + names for names in [
        *["word", "word.tail", "earlier", "earlier word.shape", "word.shape word.length"],
        *["word.casing word.length", "start length commas", "length word.shape next.casing"],
        *["next.shape next.opens", "next.shape next.length beyond", "word.shape next.casing"],
    ]),
    *["next", "next.shape", "next.shape next.casing next.opens", "next.shape spacing", "open"],
]  # fmt: skip

_KINDS = np.frombuffer(alphabet.KINDS, np.uint8)


class Text:
    """The outline of some sentences run together, its tokens, and which of those start one."""

    def __init__(self, sentences: Sequence[Written], conventions: Conventions) -> None:
        lines = ["\n" * one.opens_paragraph + spaced(one.text) for one in sentences]
        codes = np.frombuffer(outline("\n".join(lines).encode())[0], np.uint8).copy()
        is_break, kept = codes == ord("\n"), np.ones(len(codes), bool)
        opens = np.append(True, is_break[:-1])
        joins = np.flatnonzero(is_break & ~opens & ~np.roll(is_break, -1))  # within a paragraph
        if np.count_nonzero(codes == ord(" ")) < SPACED_SHARE * len(codes):
            # Such a script may have a space after a sentence's mark, or none.
            kept[joins[::2]] = _KINDS[codes[joins[::2] - 1]] & alphabet.ALNUM > 0
        codes[joins] = ord(" ")
        self.line, self.opens = codes[kept].tobytes(), opens[kept]
        self.starts, self.ends, _, _ = split_words(self.line, 0, conventions)
        self.keys = keys_and_hints(self.line, self.starts, self.ends)[0]
        self.codes = codes[kept][self.starts]  # of each token's first character
        self.kinds, self.first = _KINDS[self.codes], self.opens[self.starts]


def learn_sentence_ends(
    sentences: Sequence[Written], conventions: Conventions
) -> SentenceEnds | None:
    """From sentences in their order, each of which has its text."""
    if len(sentences) < FEWEST_SENTENCES:
        return None
    if len(sentences) > MOST_SENTENCES:  # in runs, since what follows a sentence matters
        runs = np.linspace(0, len(sentences) - 20, MOST_SENTENCES // 20).astype(int).tolist()
        sentences = [one for first in runs for one in sentences[first : first + 20]]
    text, none = Text(sentences, conventions), np.zeros(0, np.int32)
    openings = text.kinds[text.first]
    lower, upper = (np.count_nonzero(openings & kind) for kind in (alphabet.LOWER, alphabet.UPPER))
    capitals = bool(lower < CAPITALS_SHARE * upper)
    model = SentenceEnds(_doubts(text), capitals, TEMPLATES, none, none, none, none)
    words, types = np.unique(text.keys, return_inverse=True)

    openers = np.append(np.flatnonzero(text.first), len(text.first))
    edges = openers[np.linspace(0, len(openers) - 1, FOLDS + 1).astype(int)]
    counts = [_counts(text, types, slice(*edges[k : k + 2])) for k in range(FOLDS)]
    total, parts = np.sum(counts, axis=0), []
    for k in range(FOLDS):
        others = total - counts[k]
        ends = replace(model, words=words, habits=_habits(others)).for_tokenizer()
        taught = replace(
            conventions,
            abbreviations=_among(conventions.abbreviations, words[others[3] > 1]),
            openers=_among(conventions.openers, words[others[2] > 1]),
            ends=ends,
        )
        parts.append(_cases(text, slice(edges[k], edges[k + 1] + 1), taught))
    places, verdicts, *_ = cases = np.vstack(parts).T
    priors = learnt.PRIORS[verdicts] / 1000 + UNMARKED_MARGIN * (verdicts == learnt.UNMARKED)
    found = fit(
        np.ascontiguousarray(cases[2:], np.int64), text.opens[places], PENALTY, prior=priors
    )
    habits = _habits(total)
    return replace(
        model,
        words=words[habits > 0],
        habits=habits[habits > 0],
        features=found.keys.astype(np.int32),
        weights=np.rint(1000 * found.weights).astype(np.int32),
    )


def _doubts(text: Text) -> Array:
    """After which tokens the model is to decide: `LearntEnds.doubts`."""
    doubts = np.frombuffer(learnt.STOPS_ONLY, np.uint8).copy()
    last = np.roll(text.first, -1)
    gaps = np.roll(text.starts, -1) - text.ends
    # A quote or a bracket after a stop ends nothing itself.
    unstopped = (text.kinds | np.roll(text.kinds, 1)) & alphabet.STOP == 0
    unstopped &= gaps < 2  # and a paragraph's end needs no deciding
    ends = np.bincount(text.codes[last & unstopped], minlength=256)
    uses = np.bincount(text.codes[unstopped & ((gaps > 0) | last)], minlength=256)
    caseless = _KINDS & (alphabet.LETTER | alphabet.LOWER | alphabet.UPPER) == alphabet.LETTER
    marks = (_KINDS & alphabet.ALNUM == 0) & (ends >= FEWEST_ENDS) & (ends >= MARK_SHARE * uses)
    doubts[marks] = learnt.ALWAYS
    least = UNMARKED_SHARE * np.count_nonzero(last)
    if ends[caseless].sum() > least:
        doubts[caseless] = learnt.ALWAYS
    if ends[doubts == learnt.NEVER].sum() > least:
        doubts[doubts == learnt.NEVER] = learnt.BEFORE_CAPITAL
    return doubts


def _counts(text: Text, types: Array, part: slice) -> Array:
    """How often each word is seen in each of four ways: (4, types).

    It has no capital; has one; opens a sentence; or has a full stop that ends no sentence.
    """
    dotted = np.roll((text.codes == ord(".")) & ~np.roll(text.first, -1), -1)
    counted = text.kinds & alphabet.DIGIT == 0
    # The word after an opening quote or dash opens its sentence too.
    opens = text.first | np.roll(text.first & (text.kinds & alphabet.ALNUM == 0), 1)
    rows = np.select([dotted, opens], [3, 2], text.kinds & alphabet.UPPER > 0)
    size = types.max() + 1
    return np.bincount((rows * size + types)[part][counted[part]], minlength=4 * size).reshape(
        4, -1
    )


def _among(words: Sequence[str], keys: IntArray) -> tuple[str, ...]:
    """The words that have one of these keys, without their full stops."""
    stems = [word.removesuffix(".") or word for word in words]
    return tuple(compress(words, np.isin(word_hashes(stems)[0], keys)))


def _habits(counts: Array) -> IntArray:
    """Each word's casing, from 1 for never a capital to 4, plus 8 times how readily it opens."""
    small, capital, opening, _ = counts
    within = small + capital
    casing = (within > 0) * (1 + (capital > 0) + (10 * capital > small) + (capital > 2 * small))
    opens = np.sum(
        [opening > 0, (opening > 1) & (opening > 2 * capital), opening > 8 * (capital + 1)], axis=0
    )
    opens += 4 * ((opening > 1) & (4 * opening > within))
    return (casing + 8 * opens).astype(np.int32)


def _cases(text: Text, part: slice, conventions: Conventions) -> IntArray:
    """For each decision among some tokens: its place, the rules' verdict and its features."""
    starts, ends, size = text.starts[part].copy(), text.ends[part].copy(), 2 + len(TEMPLATES)
    line = text.line[: ends.max(initial=0)] + b" " * alphabet.PADDING
    cases, bounds = spare_ints(size * (len(starts) + 1)), spare_ints(len(starts) + 1)
    splitter = Sentences(line, conventions, starts.data, ends.data)
    count = splitter.follow(text.opens.view(np.uint8).data, cases.data, size, bounds.data)
    return cases[: size * count].reshape(count, size)
