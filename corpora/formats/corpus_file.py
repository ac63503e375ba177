"""Read one file of a corpus: tell its format and its columns, and refuse what has no tags."""

from collections.abc import Callable, Iterator

from corpora.batch import Batch
from corpora.errors import DataError
from corpora.formats import spreadsheet, tsv
from corpora.formats.annotated import Annotated, Need
from corpora.formats.detection import format_of_name, format_to_tag
from corpora.formats.detection.annotations import annotation_columns
from corpora.formats.detection.columns import format_of_corpus
from corpora.formats.detection.markup import is_xml_corpus
from corpora.formats.detection.verdict import Verdict
from corpora.formats.headings import header_columns
from corpora.formats.sentence_ends import ends_at_sent
from corpora.formats.tagged import passages_of
from corpora.io.chunking import Passage, check_limits
from corpora.io.streams import open_stream
from corpora.io.text_file import Sample, TextFile
from corpora.kernels.columns import Column

# Larger makes a string of each word less often; smaller saves memory.
CORPUS_PASSAGE_BYTES = 16 << 20
IF_UNTAGGED = "For text with no tags, use `hmmtag train --untagged` or `hmmtag score`."
NO_TAGS = (
    "found no tags. A corpus is word<TAB>tag lines, word/TAG or word_TAG text, CoNLL-U, vertical "
    "text or bracketed trees. Columns with commas or semicolons between them need a header row "
    f'that names the "word" and the "tag".\n{IF_UNTAGGED}'
)
SAMPLED_ROWS = 500  # by which columns with no header row are told apart
MARKS = {"slash": b"/", "underscore": b"_"}
JUDGED_ROWS = 200  # by which a table of documents is told from a corpus


def read_tagged(
    path: str,
    format: str | None,
    encoding: str | None,
    notify: Callable[[str], None],
    tag_column: int | None = None,
    need: Need = Need.TAGS,
) -> Iterator[tuple[Annotated, Passage | None]]:
    """The words, tags and named columns of a corpus file, a passage at a time.

    `tag_column` counts from 1. Where the words are spans of a passage's lines, that is given too.
    """
    with open_stream(path) as stream:
        file = TextFile(stream, encoding, notify)
        sample = file.sample()
        if format == "xml" or (not format and is_xml_corpus(sample, format_of_name(path))):
            from corpora.documents import xml_words

            yield xml_words.read(file), None
            return
        if need is Need.SOME_TAGS and not format:
            format = _format_of_corrections(sample, path)
        verdict = _corpus_verdict(file, sample, format, tag_column)
        for tagged in passages_of(file, verdict or Verdict("tsv"), CORPUS_PASSAGE_BYTES):
            if verdict is None:
                raise DataError(f"{file.name}: {NO_TAGS}")
            try:
                found = tagged.parse(need)
            except DataError as error:
                if format or format_to_tag(sample, file.name).format in (verdict.format, "tsv"):
                    raise
                raise DataError(f"{error}\n{IF_UNTAGGED}") from None
            if not format and verdict.format == "tsv" and _holds_documents(found.batch, found.tags):
                raise DataError(
                    f"{file.name}: its rows hold whole sentences, and not a word and its tag. "
                    f"If they are words, add --from tsv.\n{IF_UNTAGGED}"
                )
            check_limits(found.batch, tagged.passage)
            yield found, tagged.passage


def _holds_documents(batch: Batch, tags: Column) -> bool:
    """Whether most words, or most tags, are three words or more, as in a table of reviews."""
    for text, starts, ends in (batch.text, batch.starts, batch.ends), tags:
        cells = Column(text, starts[:JUDGED_ROWS], ends[:JUDGED_ROWS]).cells()
        if 2 * sum(len(cell.split()) > 2 for cell in cells) > len(cells):
            return True
    return False


def _format_of_corrections(sample: Sample, path: str) -> str | None:
    """The format, if it is one in which most rows may be a word alone."""
    if format_to_tag(sample, path).format == "vertical":
        return "vertical"
    rows = [line.strip().split(b"\t") for line in sample.lines() if line.strip()]
    alone = sum(len(row) == 1 and b" " not in row[0] for row in rows)
    return "tsv" if any(row[1:] for row in rows) and 2 * alone > len(rows) else None


def _corpus_verdict(
    file: TextFile, sample: Sample, format: str | None, tag_column: int | None
) -> Verdict | None:
    if format is None:
        format = format_of_corpus(sample, format_of_name(file.name))
        if format in MARKS and _has_more_after_tags(sample, MARKS[format]):
            raise DataError(
                f"{file.name}: its tags seem to be followed by lemmas or other columns, which "
                f"{format} cannot hold. Make it with --to tsv, or add --from {format}."
            )
    sheet = spreadsheet.survey(sample.lines()) if format in (None, "tsv") else None
    if (format := "tsv" if sheet else format) is None:
        return None
    if tag_column is not None and tag_column < 2:
        raise DataError("the first column holds the words, so --tag-column is 2 or more.")
    if format not in ("tsv", "vertical"):
        if tag_column is None:
            return Verdict(format)
        raise DataError(f"{file.name}: --tag-column is for tsv and vertical, but this is {format}.")
    lines = spreadsheet.tabbed(sample.lines(), sheet) if sheet else sample.lines()
    rows = [line for line in lines if b"\t" in line.strip()][:SAMPLED_ROWS]
    column = tag_column - 1 if tag_column else _past_lemmas(rows, file)
    others = annotation_columns(rows, column or 1)
    return Verdict(
        format, tag_column=column, sheet=sheet, others=others, ends_at_sent=ends_at_sent(lines)
    )


def _has_more_after_tags(sample: Sample, mark: bytes) -> bool:
    """Whether most tokens are as in word/TAG/lemma, with a known tag that is not the last part."""
    tokens = [token.split(mark) for token in sample.text.split()[:SAMPLED_ROWS]]
    found = sum(len(parts) > 2 and tsv.is_known_tag(parts[1]) for parts in tokens)
    return 2 * found > len(tokens)


def _past_lemmas(lines: list[bytes], file: TextFile) -> int | None:
    """The third column, if the second holds lemmas and no header row says otherwise."""
    if not lines or header_columns(lines[0]):
        return None
    rows = [line.decode(errors="replace").casefold().strip().split("\t") for line in lines]
    rows = [row for row in rows if row[0].isalpha()]
    if len(rows) < 3 or 2 * sum(row[0][:3] == row[1][:3] for row in rows) <= len(rows):
        return None
    if all(len(row) > 2 for row in rows):
        file.notify("column 2 looks like lemmas, so column 3 is read; --tag-column chooses.")
        return 2
    file.notify("column 2 looks like lemmas, and not tags; --tag-column chooses another.")
    return None
