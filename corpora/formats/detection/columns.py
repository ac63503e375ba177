"""Formats made of rows and columns, and those whose words carry tags."""

import csv
import re
from collections.abc import Sequence
from itertools import chain, islice

from corpora.documents.tables import Header, find_header
from corpora.formats import headings
from corpora.formats.detection.markup import is_vertical_corpus
from corpora.formats.detection.verdict import Verdict
from corpora.formats.headings import header_columns
from corpora.formats.sentence_ends import DOCSTART, ends_at_sent
from corpora.formats.spreadsheet import Sheet, survey
from corpora.formats.tsv import is_known_tag
from corpora.io.text_file import Sample

MOST_ROWS = 500  # that are looked at
CORPUS_LINES = 20  # by which a corpus is judged
PLAINLY = 0.8  # the share of rows that must fit a format; the others are then its errors
# With one of these in its first row, a file with tabs is a table and not prose.
USUAL_HEADINGS = {"id", "text", "label", "review", "content", "body", "comment", "sentence", "url"}
LABEL = re.compile(rb"\(?\w{1,4}[.)]|[\d.]+|.+:|[-*]|\xe2\x80\xa2")  # "1.", "(a)", "Q:" or a bullet
CONLLU_ID = re.compile(rb"\d+(?:[-.]\d+)?\s")
CONLLU_PLUS = re.compile(rb"\s*# *global\.columns *=")
TAGGED_TOKEN = rb".+%b(?:[A-Z][A-Z0-9$*+:|.-]*|-[A-Z]+-|[^\w\s]{1,3})"
LEAF = re.compile(rb"\([^\sa-z()]+ [^\s()]+\)")


def by_columns(sample: Sample, named: str | None, field: str | None) -> Verdict | None:
    """The format of a file to be tagged, if it is one of these. `named` is its extension's."""
    lines = sample.lines()
    rows = list(islice((line for line in lines if _is_row(line)), MOST_ROWS))
    if not rows:
        return None
    if CONLLU_PLUS.match(sample.text):
        return Verdict("conllu")
    if rows[0].startswith(DOCSTART):
        return Verdict("tsv", sheet=survey(lines))
    header = find_header(lines, field or "text")
    if field and header and header.column(field) is not None:
        return Verdict("csv")
    has_text = header is not None and header.column("text") is not None
    if _is_conllu(rows, sample.text) and not has_text:
        return Verdict("conllu")
    if header and (verdict := _by_header(header, lines, named)):
        return verdict
    if named == "csv" or (named == "tsv" and len(lines) == 1 and not sample.is_whole):
        return Verdict("csv")
    if (tag_column := _tag_column(rows, is_named=named == "tsv")) is not None:
        return Verdict("tsv", tag_column=tag_column, ends_at_sent=ends_at_sent(lines))
    if _is_one_column(lines):
        note = "read as a token a line; --from text reads it as prose."
        return Verdict("tsv", note, one_column=True)
    if format := _attached_tags(rows):
        return Verdict(format)
    tabs = {row.strip().count(b"\t") for row in rows}
    if named == "tsv" and 0 not in tabs:
        return Verdict("csv")
    is_regular = len(rows) > 1 and len(tabs) == 1 and 0 not in tabs
    starts_tagged = len(rows) > 2 and _tag_column(rows[:2], is_named=False)
    if (
        is_regular
        or starts_tagged
        or (header and header.delimiter != "\t" and len(rows) > 1 and _names_columns(header, lines))
    ):
        return Verdict("text", "read as prose; if it has columns, add --from tsv or --from csv.")
    return None


def _is_comment(line: bytes) -> bool:
    return line.lstrip().startswith((b"# ", b"%% ", b"*x*")) and b"\t" not in line.strip()


def _is_row(line: bytes) -> bool:
    return bool(line.strip()) and not _is_comment(line)


def _is_conllu_row(line: bytes) -> bool:
    first = line.split(b"\t")[0].strip()
    return line.strip().count(b"\t") == 9 and (first[:1].isdigit() or first.lower() == b"id")


def _is_conllu(rows: list[bytes], text: bytes) -> bool:
    """Damaged or not: its rows may have lost fields, or their tabs may have become spaces."""
    numbered = [row for row in rows if CONLLU_ID.match(row.lstrip())]
    if re.search(rb"(?m)^# *(?:sent_id|text) *=", text):
        return 2 * len(numbered) >= len(rows)
    whole = [row for row in rows if _is_conllu_row(row) and len(row.split(b"\t")[1].split()) <= 3]
    blanks = [row for row in numbered if row.split().count(b"_") >= 3]
    return 2 * len({*whole, *blanks}) >= len(set(rows))


def _by_header(header: Header, lines: list[bytes], named: str | None) -> Verdict | None:
    """A table, or tokens under a header row, if the rows below bear the header out."""
    below = [line.decode(errors="replace") for line in lines[header.lines_above + header.length :]]
    reader = csv.reader(below[:MOST_ROWS], delimiter=header.delimiter, skipinitialspace=True)
    rows = [row for row in reader if any(row)]
    fitting = sum(len(row) == len(header.names) for row in rows)
    is_titled = any(map(_is_row, lines[: header.lines_above]))
    if _heads_tokens(header, rows) and (named or 2 * fitting >= len(rows)):
        sheet = Sheet(header.delimiter, len(header.names), header.lines_above)
        return Verdict("tsv", sheet=sheet if is_titled or header.delimiter != "\t" else None)
    if _tag_column([line for line in lines if _is_row(line)][:MOST_ROWS], is_named=False):
        return None  # "text" may be the first word of a tagged sentence
    has_text = header.column("text") is not None
    if named == "tsv" and has_text and (not is_titled or len(header.names) > 1):
        return Verdict("csv")
    if not _names_columns(header, lines):
        return None
    usual = sum(name.lower() in USUAL_HEADINGS for name in header.names)
    if is_titled:
        is_table = has_text and 0 < fitting == len(rows)
    elif usual:  # two usual names are enough, so that a damaged table gets its error
        is_table = usual > 1 or 0 < len(rows) <= 2 * fitting
    else:
        is_table = header.delimiter != "\t" and fitting == len(rows) > 1
    return Verdict("csv") if is_table else None


def _heads_tokens(header: Header, rows: list[list[str]]) -> bool:
    """Whether a header names words and tags. "text" and "label" may also name short documents."""
    columns = header_columns("\t".join(header.names).encode())
    if columns is None or any(len(name.split()) > 3 for name in header.names):
        return False
    is_ambiguous = [header.names[column].lower() for column in columns] == ["text", "label"]
    if is_ambiguous and (header.delimiter != "\t" or header.column("id") is not None):
        return False
    words = [row[columns[0]] for row in rows if len(row) > columns[0]]
    return sum(len(word.split()) == 1 for word in words) >= PLAINLY * len(words)


def _names_columns(header: Header, lines: list[bytes]) -> bool:
    """Whether a row reads as the names of columns: a few words each, and no prose's ", "."""
    names, line = [name for name in header.names if name], lines[header.lines_above]
    if len(header.names) < 2 or len(set(names)) < len(names) or line.startswith(b" "):
        return False
    usual = sum(name.lower() in USUAL_HEADINGS for name in names)
    if header.delimiter != "\t" and f"{header.delimiter} ".encode() in line and usual < 2:
        return False
    name = r".*(?<![.!:])" if usual else r"[^\W\d].+(?<![.!:])"
    return bool(names) and all(len(one.split()) <= 4 and re.fullmatch(name, one) for one in names)


def _tag_column(rows: Sequence[bytes], is_named: bool) -> int | None:
    """The column of tags in rows that are plainly `tsv`, damaged or not; None for any others."""
    split = [[cell.strip() for cell in row.split(b"\t")] for row in rows]
    fitting = [cells for cells in split if 1 <= len(cells[0].split()) <= 3 and any(cells[1:])]
    prose = [cells for cells in split if any(len(cell.split()) > 3 for cell in cells[:2])]
    if not fitting or len(fitting) < (PLAINLY if prose else 0.5) * len(rows):
        return None
    labels = sum(bool(LABEL.fullmatch(cells[0])) for cells in fitting)
    if labels == len(fitting) and not is_named:
        return None
    for column in range(1, 5):
        tags = [cells[column] for cells in fitting if column < len(cells)]
        if len(tags) >= PLAINLY * len(fitting) and _are_tags(tags):
            return column
    single = sum(len(cells[1].split()) == 1 for cells in fitting)
    return 1 if is_named and single >= PLAINLY * len(rows) and labels < len(fitting) else None


def _are_tags(cells: list[bytes]) -> bool:
    """Tags are single words that are known, or look like codes, or are few and recur."""
    single = [cell for cell in cells if len(cell.split()) == 1]
    worded = [cell for cell in single if re.search(rb"[A-Za-z\xc3-\xdf]", cell)]
    if not worded or len(single) < PLAINLY * len(cells):
        return False
    if sum(cell.endswith((b".", b"?", b"!")) for cell in worded) > len(worded) / 2:
        return False
    codes = sum(bool(re.fullmatch(rb"[^a-z]{1,8}|\w+[:|=_]\S+", cell)) for cell in worded)
    if len(worded) >= 4 and codes >= PLAINLY * len(worded):
        return True
    if len(worded) >= 8 and len(set(worded)) <= 0.6 * len(worded):
        return True
    known = sum(is_known_tag(cell) for cell in worded if len(worded) >= 4 or cell.isupper())
    return 2 * known > len(worded) or (codes == len(worded) and 2 * known == len(worded))


def _is_one_column(lines: list[bytes]) -> bool:
    """A token a line: each stop stands alone, or blank lines divide sentences."""
    cells = [line.strip() for line in lines]
    words = [cell for cell in cells if cell]
    if len(words) < 3 or any(len(word.split()) > 1 or len(word) > 60 for word in words):
        return False
    stops = sum(word in (b".", b"?", b"!") for word in words)
    attached = sum(len(word) > 3 and word.endswith((b".", b",", b"?", b"!")) for word in words)
    sentences = len(re.findall(rb"\S\n\n+", b"\n".join(cells).strip())) + 1
    is_divided = stops > 0 or 1 < sentences <= len(words) / 3
    return is_divided and 10 * attached <= len(words) and stops < len(words) / 2


def _attached_tags(rows: list[bytes]) -> str | None:
    """The format of text in which nearly every word has its tag beside it."""
    text = b" ".join(rows[:CORPUS_LINES])
    tokens = text.split()
    for format, mark in ("slash", b"/"), ("underscore", b"_"):
        tagged = [token for token in tokens if re.fullmatch(TAGGED_TOKEN % mark, token, re.I)]
        tags = [token.rpartition(mark)[2] for token in tagged]
        if len(tagged) >= max(2, PLAINLY * len(tokens)) and _are_tags(tags):
            return format
    leaves = LEAF.findall(text)
    is_tree = text.lstrip().startswith(b"(") and len(leaves) > 1 and 4 * len(leaves) > len(tokens)
    return "bracketed" if is_tree and b"))" in text.replace(b" ", b"") else None


def format_of_corpus(sample: Sample, named: str | None = None) -> str | None:
    """The tagged format that most of the first lines fit, or None if there are no tags."""
    rows = list(islice((line.strip() for line in sample.lines() if _is_row(line)), CORPUS_LINES))
    if not rows:
        return "tsv"  # which finds no sentences
    if CONLLU_PLUS.match(sample.text):
        return "conllu"
    tops = [re.sub(rb"[,;]", b"\t", row) for row in rows[:2]]  # the first may be a title
    header = next((row for row in tops if header_columns(row)), b"")
    # A table from `tag --to csv` may have ten columns too, and a number in the first.
    is_table = headings.find(header, headings.SENTENCE) is not None
    if any(map(_is_conllu_row, rows)) and not rows[0].startswith(b"<") and not is_table:
        return "conllu"
    if header and not rows[0].startswith(b"<"):
        return "tsv"
    if named == "vertical" or is_vertical_corpus(sample):
        return "vertical"
    tokens = list(chain.from_iterable(map(bytes.split, rows)))
    slashed, underscored = (sum(mark in token[1:-1] for token in tokens) for mark in (b"/", b"_"))
    if 2 * slashed > len(tokens) and slashed >= underscored:
        return "slash"
    opening = next((row for row in rows if not row.startswith((b"<", b"#", b";;"))), b"")
    is_tree = opening.startswith(b"(") and (b"\t" not in opening or opening.count(b"(") > 2)
    if is_tree and 2 * underscored <= len(tokens):
        return "bracketed"
    if any(b"\t" in row for row in rows):
        return "tsv"
    if 2 * underscored > len(tokens):
        return "underscore"
    return "slash" if 4 * slashed > len(tokens) else None
