"""Words that are printed as they were typed, but that a model reads in their usual spelling."""

import re
from dataclasses import replace
from itertools import compress

import numpy as np

from corpora.batch import Batch
from corpora.tokenizer import Conventions
from corpora.tokenizer.english import IN_FULL
from tagger.base.tokens import pack, tidy, word_at
from tagger.models.inference import Options
from tagger.models.model import Model

APOSTROPHES = str.maketrans("´`‘ʼ＇’", "'" * 6)

Spellings = dict[int, str]  # by where each word starts in the input


def usual_spellings(
    model: Model, conventions: Conventions, batch: Batch, options: Options | None
) -> Spellings:
    """For the words that have an odd apostrophe.

    Each is read with a true one. With `options`, which is to say in tagging, a clipped word that
    is still unknown is read in full. In scoring that would give it another word's probability.
    """
    if not batch.odd_apostrophes:
        return {}
    starts = batch.spans()[0]
    tokens = starts.searchsorted(np.array(batch.odd_apostrophes, np.int32), "right") - 1
    typed = {int(starts[token]): word_at(batch, token) for token in tokens.tolist()}
    true = {word: word.translate(APOSTROPHES) for word in typed.values()}
    known = known_words(model, [*true, *true.values()])
    if options and conventions.clitics:  # such a corpus splits 'tis, so knows it only by mistake
        known = {word for word in known if IN_FULL.get(tidy(word).lower()) != "it"}
    listed = options.user_lexicon.tags if options and options.user_lexicon else {}
    read = {
        word: _in_full(usual) if options and usual not in known else usual
        for word, usual in true.items()
        if len(word) > 1 and tidy(word) not in listed and (usual in known or word not in known)
    }
    # Any model reads a curly apostrophe as a straight one, so that alone needs no new spelling.
    read = {word: usual for word, usual in read.items() if usual != word.replace("’", "'")}
    return {start: read[word] for start, word in typed.items() if word in read}


def _in_full(word: str) -> str:
    """Singin' as singing, walk'd as walked and 'Neath as Beneath."""
    full = IN_FULL.get(word.lower())
    if full and not word.islower():
        full = full.title()
    full = full or re.sub("(?i)(?<=.)'d$", "ed", re.sub("(?i)(?<=in)'$", "g", word))
    return full.upper() if word.isupper() else full


def respelt(batch: Batch, spellings: Spellings) -> Batch:
    """The batch as the model should read it."""
    if not spellings:
        return batch
    forms = pack([list(spellings.values())])
    tokens = batch.spans()[0].searchsorted(np.array([*spellings], np.int32))
    starts, ends = batch.starts.copy(), batch.ends.copy()
    starts[tokens], ends[tokens] = forms.starts + len(batch.text), forms.ends + len(batch.text)
    return replace(batch, text=batch.text + forms.text, starts=starts, ends=ends)


def known_words(model: Model, words: list[str]) -> set[str]:
    """The words that the model knows, as they are or in lower case."""
    if not words:
        return set()
    both = pack([words, [word.lower() for word in words]])
    known = model.is_known(model.prepare(both, "shortlist").ids)
    return set(compress(2 * words, known.tolist()))
