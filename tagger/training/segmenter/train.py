"""`learn_segmenter`: the tokeniser's conventions, where sentences end, and what finds the words.

Words are found in one of two ways: by correcting the rules' tokens, or by tagging characters.
The second is slower, so it is tried only where the rules are often wrong, and is taken only if it
wins on held-out sentences.
"""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from corpora import Corpus
from corpora.batch import Batch
from corpora.corpus import Written
from corpora.tokenizer import Conventions, tokenize
from tagger.base.arrays import Array, ranges
from tagger.models.file import stored_size
from tagger.models.segmenter.model import Segmenter
from tagger.models.segmenter.multiwords import Multiwords
from tagger.segmenting.characters import cut_into_pieces
from tagger.segmenting.gold import Gold, has_text, spaced
from tagger.segmenting.seams import Seams, corrected
from tagger.training.segmenter.characters import learn_characters
from tagger.training.segmenter.multiwords import learn_multiwords
from tagger.training.segmenter.seams import learn_seams, within_reach
from tagger.training.segmenter.sentence_ends import learn_sentence_ends

MOST_SENTENCES = 60_000  # to learn from; a larger corpus is sampled evenly
MOST_CHARACTERS = 800_000  # likewise, for the tagger of characters
MOST_OPENERS = 200
OPENER_SHARE = 0.8  # of a capitalised word's uses, that must open a sentence

HARD_SHARE = 0.025  # of words that must be hard for the rules, for characters to be tried
FEWEST_TO_TRY = 20  # sentences
TRIAL_CHARACTERS, TRIAL_EFFORT = 60_000, 200_000  # in the sample, and tagged in learning from it
HELD_OUT = 0.2  # of that sample
LEAD = 0.005  # of word F1, by which characters must win
ENDS_SHARE, CHARACTERS_SHARE = 0.05, 0.5  # of a size budget, at most

# The scripts that are written with no spaces between words, and their punctuation.
UNSPACED = "[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3001-\u30ff\u3400-\u9fff\uff00-\uff9f]"


def learn_segmenter(
    corpus: Corpus, max_bytes: int | None = None, guess_text: bool = False
) -> tuple[Conventions, Segmenter | None]:
    """A corpus needs a segmenter if it has its raw text, multiword tokens or words with spaces.

    `max_bytes` is the size of the whole model. A part that would take too much of it is left out.
    With `guess_text`, a corpus with no raw text is given some if its script has no spaces.
    """
    conventions = Conventions.learn(*_vocabulary(corpus), _openers(corpus))
    ends = learn_sentence_ends(
        [one for one in corpus.written or () if spaced(one.text)], conventions
    )
    if max_bytes and stored_size(ends) > ENDS_SHARE * max_bytes:
        ends = None
    corpus = _sample(corpus, MOST_SENTENCES)
    if guess_text and corpus.written is None:
        corpus = _with_unspaced_text(corpus)
    if corpus.written is None and not re.search(r"\S\s+\S", "\0".join(corpus.words)):
        return conventions, None
    if not (gold := Gold.of(corpus)).corpus:
        return conventions, None
    seams = Seams(_tokens(gold, conventions))
    reached = within_reach(gold, seams)
    if _hard_share(reached, seams) > HARD_SHARE and _characters_win(gold.corpus, conventions):
        sample = Gold.of(_text_sample(gold.corpus, MOST_CHARACTERS))
        room = max_bytes and int(CHARACTERS_SHARE * max_bytes)
        characters = learn_characters(
            sample, _tokens(sample, conventions), max_bytes=room and room // 2
        )
        if not room or stored_size(characters) <= room:
            return conventions, Segmenter(None, learn_multiwords(gold), ends, characters)
    classifier, multiwords = learn_seams(reached, seams), learn_multiwords(reached)
    learnt = classifier or multiwords or ends
    return conventions, Segmenter(classifier, multiwords, ends) if learnt else None


def _sample(corpus: Corpus, most: int) -> Corpus:
    """So many sentences, evenly spread, or all if there are no more."""
    if len(corpus) <= most:
        return corpus
    return corpus.select(np.linspace(0, len(corpus) - 1, most).astype(int))


def _text_sample(corpus: Corpus, characters: int) -> Corpus:
    """Sentences that have their text, with about so many characters at most."""
    corpus = corpus.select(np.flatnonzero(has_text(corpus)))
    size = sum(len(one.text) for one in corpus.written or ())
    return _sample(corpus, max(len(corpus) * characters // size, 2))


def _with_unspaced_text(corpus: Corpus) -> Corpus:
    """The corpus with its words run together as its raw text, if most are of such a script."""
    if 2 * len(re.findall(f"\0{UNSPACED}", "\0".join(["", *corpus.words]))) < len(corpus.words):
        return corpus
    texts = ("\n".join(word for word, _ in sentence) for sentence in corpus)
    beside = re.compile(f"(?<={UNSPACED})\n|\n(?={UNSPACED})")
    return replace(corpus, written=tuple(Written(beside.sub("", text)) for text in texts))


def _tokens(gold: Gold, conventions: Conventions) -> Batch:
    return replace(tokenize(gold.text, conventions, lines=True), format="lines")


def _hard_share(gold: Gold, seams: Seams) -> float:
    """Of words: the rules' wrong cuts, and the multiword tokens that new text would not repeat."""
    with_text = np.repeat(has_text(gold.corpus), np.diff(seams.atoms.bounds))
    wrong = np.isin(gold.places()[seams.atoms.starts], gold.edges) != seams.cut
    split = np.flatnonzero(np.diff(gold.firsts) > 1)
    spans = zip(gold.firsts[split].tolist(), gold.firsts[split + 1].tolist(), strict=True)
    readings = Counter(gold.corpus.word_ids[first:end].tobytes() for first, end in spans)
    hard = np.count_nonzero(wrong & with_text) + sum(count == 1 for count in readings.values())
    return hard / len(gold.corpus.word_ids)


def _characters_win(corpus: Corpus, conventions: Conventions) -> bool:
    """Train both ways on the start of a sample, and compare them on the rest."""
    if np.count_nonzero(has_text(corpus)) < FEWEST_TO_TRY:
        return False
    sample = _text_sample(corpus, TRIAL_CHARACTERS)
    cut = int(len(sample) * (1 - HELD_OUT))
    gold, held_out = Gold.of(sample[:cut]), Gold.of(sample[cut:])
    tokens, unseen = _tokens(gold, conventions), _tokens(held_out, conventions)

    reached = within_reach(gold, seams := Seams(tokens))
    classifier = learn_seams(reached, seams)
    by_rules = corrected(classifier, unseen) if classifier else unseen
    to_beat = _word_f1(by_rules, learn_multiwords(reached), held_out.corpus) + LEAD
    if to_beat >= 1:
        return False
    characters = learn_characters(gold, tokens, TRIAL_EFFORT)
    pieces = cut_into_pieces(characters, unseen).batch
    return _word_f1(pieces, characters.multiwords, held_out.corpus) > to_beat


def _word_f1(tokens: Batch, multiwords: Multiwords | None, corpus: Corpus) -> float:
    """A word is right if its sentence has it, wherever it stands."""
    expansion = multiwords and multiwords.expand(tokens)
    found = expansion.words if expansion else tokens
    pairs = zip(found.sentences(), corpus, strict=True)
    right = sum(
        (Counter(ours) & Counter(word for word, _ in theirs)).total() for ours, theirs in pairs
    )
    return 2 * right / (len(found.starts) + len(corpus.word_ids))


def _vocabulary(corpus: Corpus) -> tuple[list[str], Array]:
    """The words and their counts, as evidence of which full stops end no sentence.

    Czech writes an abbreviation or an ordinal as two words, the second a stop. Such a pair counts
    as one here: the tokeniser then keeps the sentence whole, and a corrected seam parts the two.
    """
    ids = corpus.word_ids
    counts = Counter(dict(zip(corpus.words, np.bincount(ids).tolist(), strict=True)))
    for word in ids[corpus.bounds[:-1]].tolist():
        if corpus.words[word][0].isdigit():  # the number of an item is no ordinal
            counts[corpus.words[word]] -= 1
    if "." in counts and corpus.written is not None:
        lengths = np.maximum(np.diff(corpus.bounds) - 3, 0) * has_text(corpus)
        inner = ranges(corpus.bounds[:-1] + 1, lengths)
        inner = inner[ids[inner + 1] == corpus.words.index(".")]
        goes_on = [corpus.words[word][0].isalnum() for word in ids[inner + 2].tolist()]
        stopped = Counter(corpus.words[word] for word in ids[inner[goes_on]].tolist())
        for word, count in stopped.items():
            if count > 1 or word.isdigit():
                counts.update({word: -count, word + ".": count})
    counts = +counts
    return list(counts), np.array(list(counts.values()))


def _openers(corpus: Corpus) -> list[str]:
    """The commonest words whose capital nearly always means that a sentence starts."""
    counts = np.bincount(corpus.word_ids)
    initial = np.bincount(corpus.word_ids[corpus.bounds[:-1]], minlength=len(counts))
    chosen = np.flatnonzero((initial > 1) & (initial >= OPENER_SHARE * counts))
    words = [corpus.words[word] for word in chosen[np.argsort(-initial[chosen], kind="stable")]]
    vocabulary = set(corpus.words)
    return [
        word.lower()
        for word in words
        if word.isalpha() and word.istitle() and word.lower() in vocabulary
    ][:MOST_OPENERS]
