"""Load a tagged corpus: by name, from files or from folders."""

import os
import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from corpora.batch import Batch
from corpora.blanks import with_blanks_read
from corpora.corpus import PLACE, Corpus, checked, concatenated, merge_types
from corpora.errors import DataError
from corpora.formats.annotated import Annotated, Need
from corpora.formats.corpus_file import read_tagged
from corpora.io.chunking import Passage
from corpora.io.folders import files_under, left_out_note
from corpora.kernels import columns, spans
from corpora.kernels.columns import Column, Ints
from corpora.limits import MAX_TAGS
from corpora.mixing import in_one_tagset, without_xpos
from corpora.named.splits import files_of_split
from corpora.reading import CORPUS_FORMATS
from corpora.tagging import Labels

Source = str | os.PathLike[str]
Notify = Callable[[str], None]


def load(
    source: Source | Iterable[Source],
    split: str | None = None,
    format: str | None = None,
    encoding: str | None = None,
    notify: Notify = lambda note: None,
    tag_column: int | None = None,
    unchecked: bool = False,
) -> Corpus:
    """Read one source, or several as one corpus.

    A source is "brown", "treebank", "ptb", "nltk:NAME", "nltk:NAME:FILES", "ud:NAME", a file, a
    folder, or "-" for standard input. `split` ("train", "dev", "test" or "all") applies to named
    corpora, and to a folder whose files are named by split; a file is used whole. A file's `format`
    and `encoding` are detected unless given. Files with different tagsets are mapped to one.
    `tag_column`, from 1, holds the tags of a `tsv` or `vertical` file. `notify` receives notes,
    such as a guessed encoding.

    With `unchecked`, as for corrections, a blank tag or `_` is read as "", no tag is mapped to
    another tagset, and `Corpus.where` names each token's file and line.
    """
    from corpora import named

    if format is not None and format not in CORPUS_FORMATS:
        raise DataError(
            f"a corpus needs tags, so its format is one of {', '.join(CORPUS_FORMATS)}."
        )
    sources = [source] if isinstance(source, str | os.PathLike) else list(source)
    by_name = [isinstance(one, str) and named.is_named(one) for one in sources]
    names = [named.full_name(one) if isinstance(one, str) else os.fspath(one) for one in sources]
    need = Need.SOME_TAGS if unchecked else Need.TAGS
    files: list[Corpus] = []
    used_split = (split or "all") if any(by_name) else None
    for name, is_named in zip(names, by_name, strict=True):
        if is_named and name.startswith("ud:"):
            paths = named.treebank_files(name, split, notify)
        elif is_named:
            files.append(replace(Corpus.of(named.read(name, split, notify)), name=name))
            continue
        elif name != "-" and not os.path.exists(name):
            raise _not_found(name, named.NAMES)
        else:
            skipped: list[str] = []
            paths = _without_copies(name, list(files_under(name, skipped.append)))
            if unusual := [path for path in skipped if not os.path.isfile(path)]:
                notify(left_out_note(unusual))  # pipes and repeated links, but not a README
            if os.path.isdir(name):
                paths, folder_split = files_of_split(name, paths, split, notify)
                used_split = used_split or folder_split
        for path in paths:
            passages = read_tagged(path, format, encoding, notify, tag_column, need)
            parts = [_correction(*one) if unchecked else _numbered(one[0]) for one in passages]
            file = with_blanks_read(concatenated(parts))
            files.append(replace(file, name=_shown(path)))
    corpus = replace(
        concatenated(files) if unchecked else pooled(files, notify),
        name=", ".join(map(_shown, names)),
        split=used_split,
        named=by_name == [True],
    )
    return checked(_within_tag_limit(corpus, notify))


def pooled(parts: list[Corpus], notify: Notify) -> Corpus:
    """Some corpora as one, in one tagset."""
    return concatenated(in_one_tagset(parts, notify))


def _shown(source: str) -> str:
    return "standard input" if source == "-" else source


def _without_copies(source: str, paths: list[str]) -> list[str]:
    """A Universal Dependencies folder holds its text again: in not-to-release/, and as .txt."""
    treebanks = {path.removesuffix(".conllu") for path in paths if path.endswith(".conllu")}
    return [
        path
        for path in paths
        if "not-to-release" not in path.removeprefix(source).split(os.sep)
        and not (path.endswith(".txt") and path.removesuffix(".txt") in treebanks)
    ]


def _not_found(source: str, corpus_names: Iterable[str]) -> DataError:
    from difflib import get_close_matches

    folder, name = os.path.split(source)
    try:
        choices = os.listdir(folder or ".")
    except (OSError, ValueError):
        choices = []
    by_lower_case = {one.lower(): one for one in [*choices, *([] if folder else corpus_names)]}
    if close := get_close_matches(name.lower(), by_lower_case, n=1):
        advice = f"Did you mean {os.path.join(folder, by_lower_case[close[0]])}?"
    else:
        advice = f"The named corpora are {', '.join(corpus_names)} and nltk:NAME."
    return DataError(f"{source}: no such file, folder or corpus. {advice}")


def _numbered(found: Annotated) -> Corpus:
    words, word_ids = _number_types(columns.words(found.batch))
    tags, tag_ids = _number_types(found.tags)
    numbered = {name: _number_types(cells) for name, cells in found.columns.items()}
    others = {name: Labels(ids, names) for name, (names, ids) in numbered.items()}
    bounds = found.batch.filled_bounds()
    return Corpus(words, tags, word_ids, tag_ids, bounds, written=found.written, columns=others)


def _correction(found: Annotated, passage: Passage | None) -> Corpus:
    """A passage in which some tags may be blank, with the place of each token."""
    corpus = _numbered(found)
    halves = [["" if half == "_" else half for half in tag.split("\t")] for tag in corpus.fine_tags]
    tags, ids = merge_types(["\t".join(two) if any(two) else "" for two in halves], corpus.tag_ids)
    others = {**corpus.columns, PLACE: _places(found.batch, passage)} if passage else corpus.columns
    return replace(corpus, fine_tags=tags, tag_ids=ids, columns=others)


def _places(words: Batch, passage: Passage) -> Labels:
    line_ends = [end.start() for end in re.finditer(rb"\r\n?|\n", words.text)]
    lines, ids = np.unique(np.searchsorted(line_ends, words.spans()[0]), return_inverse=True)
    names = [f"{passage.name}, line {passage.line + line}" for line in lines.tolist()]
    return Labels(columns.ints(ids), names)


def _number_types(column: Column) -> tuple[list[str], Ints]:
    """The distinct cells, with accents composed, and each cell's index among them."""
    text, starts, ends = column
    ids, firsts = np.empty((2, len(starts)), np.int32)
    slots, count = 1 << 12, -1  # small at first: tags are few, and so are the words of a short file
    while count < 0:
        table = np.full(slots, -1, np.int32)
        count = spans.number_types(text, starts.data, ends.data, table.data, ids.data, firsts.data)
        slots = max(4 * slots, min(1 << 18, 1 << len(starts).bit_length()))
    if not count:
        return [], ids
    joined = columns.join(
        column.take(firsts[:count]), columns.ints([0, count]), b"\n"
    ).text.decode()
    composed = unicodedata.normalize("NFC", joined)
    types = composed.split("\n")
    return (types, ids) if composed == joined else merge_types(types, ids)


def _within_tag_limit(corpus: Corpus, notify: Notify) -> Corpus:
    """Some treebanks spell out all of morphology in XPOS. Their UPOS can still be learnt."""
    if len(corpus.fine_tags) <= MAX_TAGS or not all("\t" in tag for tag in corpus.fine_tags):
        return corpus
    notify(f"{corpus.name}: XPOS is left out, as it makes more than {MAX_TAGS:,} tags.")
    return without_xpos(corpus)
