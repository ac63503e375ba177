"""Sentence splitters on the raw paragraphs of EWT's dev file, which only hmmtag was tuned on."""

import time
from collections.abc import Callable, Iterable, Iterator
from importlib.util import find_spec
from itertools import accumulate, pairwise

import tagger
from scripts import gold, raw_text
from scripts.figures import Figure
from scripts.models import trained

ROUNDS = 5

Split = Callable[[list[str]], list[str]]  # from paragraphs to sentences


def hmmtag() -> Split:
    model = trained("ud-ewt")
    return lambda paragraphs: list(map("".join, tagger.tokenize("\n\n".join(paragraphs), model)))


def sentencex() -> Split:
    from sentencex import segment

    return lambda paragraphs: [one for text in paragraphs for one in segment("en", text)]


def nupunkt() -> Split:
    from nupunkt import sent_tokenize

    return lambda paragraphs: [str(one) for text in paragraphs for one in sent_tokenize(text)]


def sentence_splitters() -> Iterator[Figure]:
    dev = gold.treebank("ud-ewt", "dev")
    for name, make in ("hmmtag", hmmtag), ("sentencex", sentencex), ("nupunkt", nupunkt):
        score = milliseconds = None
        if dev and (make is hmmtag or find_spec(name)):
            split, paragraphs = make(), raw_text.paragraphs(dev).split("\n\n")
            score = sentence_f1(raw_text.sentences(dev).split("\n"), split(paragraphs))
            milliseconds = 1000 * min(cpu_seconds(split, paragraphs) for _ in range(ROUNDS))
        yield Figure(f"{name}, sentence F1", score)
        yield Figure(f"{name}, CPU time", milliseconds, form="{:.0f} ms")


def cpu_seconds(split: Split, paragraphs: list[str]) -> float:
    start = time.process_time()
    split(paragraphs)
    return time.process_time() - start


def sentence_f1(right: Iterable[str], found: Iterable[str]) -> float:
    """As the official scorer has it: both ends must match, and white space does not count."""

    def spans(sentences: Iterable[str]) -> set[tuple[int, int]]:
        lengths = filter(None, (len("".join(sentence.split())) for sentence in sentences))
        return set(pairwise(accumulate(lengths, initial=0)))

    wanted, given = spans(right), spans(found)
    if max(wanted)[1] != max(given)[1]:
        raise ValueError("the splitter changed the text, so its sentences cannot be aligned")
    return 2 * len(wanted & given) / (len(wanted) + len(given))
