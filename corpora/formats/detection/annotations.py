"""Which columns hold lemmas and features, in a corpus that has no header row to say so."""

import re
import unicodedata
from collections.abc import Sequence

FEATURES = re.compile(r"[A-Z][\w\[\]]*=[^|\s]+(?:\|[A-Z][\w\[\]]*=[^|\s]+)*")
NO_LEMMA = ("", "_", "<unknown>", "@card@", "@ord@")  # the last three are TreeTagger's
MOST_COLUMNS = 12  # that are looked at
# In so many rows some word differs from its lemma, so a column that never does is only a copy.
ROWS_OF_A_COPY = 100


def annotation_columns(lines: Sequence[bytes], tag_column: int) -> dict[str, int]:
    """The columns of "lemma" and "feats" in tab-separated lines, from 0, where there are any."""
    rows = [[cell.strip() for cell in line.decode(errors="replace").split("\t")] for line in lines]
    width = min(max(map(len, rows), default=0), MOST_COLUMNS)
    cells = {
        column: [(row[0], row[column]) for row in rows if column < len(row)]
        for column in range(1, width)
        if column != tag_column
    }
    lemmas = [column for column, pairs in cells.items() if _are_lemmas(pairs)]
    feats = [column for column, pairs in cells.items() if _are_features(pairs)]
    return {name: found[0] for name, found in (("lemma", lemmas), ("feats", feats)) if found}


def _are_lemmas(pairs: list[tuple[str, str]]) -> bool:
    """Whether most cells resemble their words, and are not just those words in lower case."""
    pairs = [(word, cell) for word, cell in pairs if word[:1].isalpha() and cell not in NO_LEMMA]
    if len(pairs) >= ROWS_OF_A_COPY and all(word.lower() == cell.lower() for word, cell in pairs):
        return False
    return 2 * sum(_resemble(_bare(word), _bare(cell)) for word, cell in pairs) > len(pairs)


def _bare(word: str) -> str:
    """In lower case, and without accents or vowel points."""
    letters = unicodedata.normalize("NFD", word.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _resemble(word: str, lemma: str) -> bool:
    return word == lemma or (len(lemma) > 1 and (lemma[:3] in word or lemma[:2] == word[:2]))


def _are_features(pairs: list[tuple[str, str]]) -> bool:
    filled = [cell for _, cell in pairs if cell not in ("", "_")]
    return bool(filled) and all(map(FEATURES.fullmatch, filled))
