"""A user's lexicon: lines of a word and the tags that it may take, with tabs between them."""

from collections.abc import Callable

from corpora.io.chunking import after_last_line, cut, excerpt
from corpora.io.encodings import to_utf8
from corpora.io.streams import open_stream

HEADER = (b"word", b"tag")


def read_lexicon(path: str, notify: Callable[[str], None]) -> dict[str, list[str]]:
    """Each word's tags. A word that is listed twice may take the tags of both lines."""
    lexicon: dict[str, list[str]] = {}
    with open_stream(path) as stream:
        blocks = to_utf8(stream.blocks(), None, lambda note: notify(f"{stream.name}: {note}"))
        for passage in cut(blocks, stream.name, after_last_line):
            for index, line in enumerate(passage.without_boms().text.splitlines()):
                word, *tags = map(_unquoted, line.split(b"\t"))
                tags = list(filter(None, tags))
                is_header = not lexicon and (word.lower(), b"".join(tags[:1]).lower()[:3]) == HEADER
                if is_header or not (tags or (word and not word.startswith(b"# "))):
                    continue
                if not (word and tags):
                    message = f'expected "word<TAB>TAG" but found {excerpt(line)}.'
                    raise passage.error_on_line(index, message)
                known = lexicon.setdefault(word.decode(), [])
                known += [tag for tag in dict.fromkeys(map(bytes.decode, tags)) if tag not in known]
    return lexicon


def _unquoted(cell: bytes) -> bytes:
    """A cell less the spaces around it, and the quoting that a spreadsheet adds."""
    cell = cell.strip(b" ")
    is_quoted = len(cell) > 2 and cell.startswith(b'"') and cell.endswith(b'"')
    return cell[1:-1].replace(b'""', b'"') if is_quoted else cell
