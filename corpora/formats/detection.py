"""Tell a file's format from its first lines, reading no more of them than that takes."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice

from corpora.io.encodings import Undecodable

SAMPLE_BYTES = 64 << 10
SAMPLE_LINES = 20


class Preview:
    """Reads ahead in a stream of blocks, and then gives the stream back whole."""

    def __init__(self, blocks: Iterator[bytes]) -> None:
        self._blocks = blocks
        self._seen: list[bytes] = []
        self._fault: Undecodable | None = None

    def lines(self) -> Iterator[bytes]:
        """The lines of the first `SAMPLE_BYTES`, each as soon as it is whole."""
        partial, room, after_return = b"", SAMPLE_BYTES, False
        try:
            for block in filter(None, self._blocks):
                self._seen.append(block)
                fresh, room = block[:room], room - len(block)
                partial += fresh.removeprefix(b"\n") if after_return else fresh
                after_return = fresh.endswith(b"\r")
                end = max(partial.rfind(b"\n"), partial.rfind(b"\r")) + 1
                yield from partial[:end].splitlines()
                partial = partial[end:]
                if room <= 0:
                    break
        except Undecodable as fault:
            self._fault = fault
        yield partial

    def blocks(self) -> Iterator[bytes]:
        while self._seen:
            yield self._seen.pop(0)
        if self._fault:
            raise self._fault
        yield from self._blocks


def _is_comment(line: bytes) -> bool:
    return line.startswith((b"# ", b"%% ", b"*x*")) and b"\t" not in line


def _is_conllu(line: bytes) -> bool:
    first = line.split(b"\t")[0].strip()
    return line.strip().count(b"\t") == 9 and (first[:1].isdigit() or first.lower() == b"id")


def _is_tsv(line: bytes) -> bool:
    """A short word and a tag; not prose that is indented, numbered or labelled with a tab."""
    word, tag, *_ = [*line.split(b"\t"), b""]
    return 1 <= len(word.split()) <= 2 and len(tag.split()) == 1


def format_to_tag(lines: Iterable[bytes]) -> str:
    """`text`, unless the first sentence is plainly `conllu` or `tsv`."""
    rows = 0
    for line in lines:
        if not line.strip():
            if rows:
                break
        elif not rows and _is_conllu(line):
            return "conllu"
        elif not rows and b"\t" in line and _is_header(line):
            return "tsv"
        elif _is_tsv(line):
            rows += 1
            if rows == SAMPLE_LINES:
                break
        elif rows or not line.lstrip().startswith((b"#", b"%% ")):
            return "text"
    return "tsv" if rows else "text"


def _is_header(line: bytes) -> bool:
    from corpora.formats.tsv import header_columns

    return header_columns(line) is not None


def format_of_corpus(lines: Iterable[bytes]) -> str | None:
    """The tagged format that most of the first lines fit, or None if there are no tags."""
    filled = (line.strip() for line in lines if line.strip())
    sample = list(islice((line for line in filled if not _is_comment(line)), SAMPLE_LINES))
    if not sample:
        return "tsv"  # which finds no sentences
    if any(map(_is_conllu, sample)):
        return "conllu"
    tokens = list(chain.from_iterable(map(bytes.split, sample)))
    slashed = sum(b"/" in token[1:-1] for token in tokens)
    if 2 * slashed > len(tokens):
        return "slash"
    opening = next((line for line in sample if not line.startswith((b"<", b"#", b";;"))), b"")
    if opening.startswith(b"(") and (b"\t" not in opening or opening.count(b"(") > 2):
        return "bracketed"
    if any(b"\t" in line for line in sample):
        return "tsv"
    return "slash" if 4 * slashed > len(tokens) else None
