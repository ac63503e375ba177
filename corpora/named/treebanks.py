"""The Universal Dependencies treebanks that hmmtag knows, and the names that choose them."""

import csv
import re
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import NamedTuple

from corpora.errors import DataError

PREFIX = "ud:"


class Treebank(NamedTuple):
    """A row of treebanks.tsv. One that only a user's folder holds has just a name and a licence."""

    name: str  # such as Welsh-CCG
    licence: str
    code: str = ""  # of its language
    default: bool = False  # whether its code chooses it
    release: str = ""
    train_words: int = 0
    lemmas: bool = False
    features: bool = False
    genres: tuple[str, ...] = ()
    files: tuple[tuple[str, str], ...] = ()  # each file's name and git blob id
    contributors: str = ""

    @property
    def language(self) -> str:
        return self.name.partition("-")[0].lower()

    @property
    def non_commercial(self) -> bool:
        return "-NC" in self.licence

    @property
    def terms(self) -> str:
        """The licence, and what it forbids that users may not expect."""
        if self.name == "German-HDT":
            return f"{self.licence}; its text is for academic use only"
        return self.licence + ", for non-commercial use only" * self.non_commercial


@cache
def treebanks() -> list[Treebank]:
    with open(Path(__file__).with_suffix(".tsv"), encoding="utf-8", newline="") as file:
        return [
            Treebank(
                name=row["name"],
                licence=row["licence"],
                code=row["code"],
                default=row["default"] == "yes",
                release=row["release"],
                train_words=int(row["train_words"]),
                lemmas=row["lemmas"] == "yes",
                features=row["features"] == "yes",
                genres=tuple(row["genres"].split()),
                files=tuple(re.findall(r"(\S+):(\S+)", row["files"])),
                contributors=row["contributors"],
            )
            for row in csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)
        ]


@cache
def by_name() -> dict[str, Treebank]:
    """Each treebank under its own name, and a default under its code and its language's too."""
    # A language with two defaults, as Chinese has, goes to the one whose code names no script.
    defaults = sorted((one for one in treebanks() if one.default), key=lambda one: -len(one.code))
    return {
        **{one.name: one for one in treebanks()},
        **{one.code: one for one in defaults},
        **{one.language: one for one in defaults},
    }


def plain(name: str) -> str:
    """A name without its prefix, its case, or the choice between space, hyphen and underscore."""
    return re.sub(r"[ _-]", "-", name.lower().removeprefix(PREFIX).removeprefix("ud_"))


def listed(name: str) -> Treebank | None:
    """The treebank in the table that a language, a code or a treebank's name chooses."""
    return {plain(key): one for key, one in by_name().items()}.get(plain(name))


def nearest(name: str, others: tuple[str, ...] = ()) -> str | None:
    """The name that was probably meant, of the table's and some `others`."""
    names = {plain(key): key for key in (*by_name(), *others)}
    close = get_close_matches(plain(name), names, n=1, cutoff=0.7)
    return names[close[0]] if close else None


def unknown(name: str) -> DataError:
    close = nearest(name)
    guess = f"Did you mean {PREFIX}{close}? " if close else ""
    return DataError(f"{name}: no such language or treebank. {guess}`hmmtag languages` lists them.")
