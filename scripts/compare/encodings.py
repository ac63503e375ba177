"""How often detectors find the legacy encoding of a treebank's sentences.

Each chooses among the same encodings. A guess is right if it gives the same text.
"""

import re
from collections.abc import Callable, Iterator
from importlib.util import find_spec

from corpora.io import code_pages
from scripts import gold
from scripts.figures import Figure

SAVED_AS = {
    "ud-french-sequoia": ("cp1252", "mac-roman", "cp850"),
    "treebanks/UD_Portuguese-Bosque": ("cp1252",),
    "treebanks/UD_Hungarian-Szeged": ("cp1250", "iso8859-2"),
    "treebanks/UD_Turkish-IMST": ("cp1254",),
    "treebanks/UD_Greek-GDT": ("cp1253", "iso8859-7"),
    "treebanks/UD_Russian-Taiga": ("cp1251", "koi8-r", "cp866"),
    "treebanks/UD_Chinese-GSD": ("big5hkscs", "gb18030"),
}
SAMPLES = 15  # of each length, in each encoding
LENGTHS = {"1 sentence": 1, "10 sentences": 10}


def chardet(content: bytes) -> str | None:
    from chardet import detect

    return detect(content, include_encodings=code_pages.CANDIDATES, compat_names=False)["encoding"]


def charset_normalizer(content: bytes) -> str | None:
    from charset_normalizer import from_bytes

    best = from_bytes(content, cp_isolation=code_pages.CANDIDATES).best()
    return best.encoding if best else None


def samples(length: int) -> Iterator[tuple[bytes, str]]:
    """Runs of sentences from the dev files, each in an encoding that can hold them."""
    for name, encodings in SAVED_AS.items():
        folder = gold.data(name)
        for path in folder.glob("*-ud-dev.conllu*") if folder else ():
            sentences = re.findall(r"(?m)^# text = (.*)", gold.read_text(path))
            for encoding in encodings:
                fitting = [one for one in sentences if _needs(one, encoding)]
                for start in range(0, min(SAMPLES * length, len(fitting)), length):
                    yield (
                        (text := "\n".join(fitting[start : start + length])).encode(encoding),
                        text,
                    )


def _needs(text: str, encoding: str) -> bool:
    return not text.isascii() and text.encode(encoding, "ignore").decode(encoding) == text


def detectors() -> Iterator[Figure]:
    guessers: dict[str, Callable[[bytes], str | None]] = {
        "hmmtag": code_pages.guess,
        "chardet": chardet,
    }
    if find_spec("charset_normalizer"):
        guessers["charset-normalizer"] = charset_normalizer
    for size, length in LENGTHS.items():
        cases = list(samples(length))
        for name, guess in guessers.items():
            right = sum(
                content.decode(guess(content) or "ascii", "replace") == text
                for content, text in cases
            )
            yield Figure(f"{name}, {size}", right / len(cases) if cases else None)
