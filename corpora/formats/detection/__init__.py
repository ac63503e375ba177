"""Tell a file's format from its name and its first lines.

Reading prose as another format loses text, so each test asks for plain evidence. Where there is
only some, the file stays prose and the verdict carries a hint. The tests that need patterns are
imported only when a quick look gives a reason, so that plain prose starts fast.
"""

import os

from corpora.formats.detection.verdict import Verdict
from corpora.io.compression import SUFFIXES
from corpora.io.text_file import Sample

EXTENSIONS = {
    **dict.fromkeys([".jsonl", ".ndjson", ".json"], "jsonl"),
    **dict.fromkeys([".html", ".htm", ".xhtml"], "html"),
    **dict.fromkeys([".xml", ".tei"], "xml"),
    **dict.fromkeys([".md", ".markdown"], "markdown"),
    **dict.fromkeys([".srt", ".vtt"], "subtitles"),
    **dict.fromkeys([".vrt", ".vert", ".vertical"], "vertical"),
    **dict.fromkeys([".warc", ".wet"], "warc"),
    ".parquet": "parquet",
    ".csv": "csv",
    ".tsv": "tsv",
    **dict.fromkeys([".conllu", ".conllup"], "conllu"),
    ".txt": "text",
}
WRAPPERS = (
    ".kept",
    ".rejected",
    ".scored",
    *SUFFIXES,
)  # suffixes that follow the one that tells the format
COLOUR_CODES = (
    "it holds a terminal's colour codes, which are read as words. "
    "Make it again with colour turned off."
)


def format_of_name(path: str) -> str | None:
    """The format that a file's extension suggests."""
    name = path.lower()
    for suffix in WRAPPERS:
        name = name.removesuffix(suffix)
    return EXTENSIONS.get(os.path.splitext(name)[1])


def format_to_tag(sample: Sample, path: str = "", field: str | None = None) -> Verdict:
    """How to read a file that is to be tagged or scored. `field` is that of the text."""
    named, text = format_of_name(path), sample.text.lstrip()
    if not text:
        return Verdict("text")
    if text.startswith((b"<", b"{", b"[", b"WEBVTT")) or b"\n{" in text or b"-->" in text[:200]:
        from corpora.formats.detection.markup import by_opening

        if found := by_opening(sample, named):
            return Verdict(found)
    if named not in (None, "text", "csv", "tsv"):
        return Verdict(named)
    if named in ("csv", "tsv") or field or _may_have_columns(text):
        from corpora.formats.detection.columns import by_columns

        if verdict := by_columns(sample, named, field):
            return verdict
    verdict = Verdict("text")
    if any(sign in text for sign in (b"</", b"](", b"**", b"`", b"## ")):
        from corpora.formats.detection.markup import by_marks_in_prose

        verdict = by_marks_in_prose(sample, named)
    if verdict == Verdict("text") and b"\x1b[" in text:
        return Verdict("text", COLOUR_CODES)
    return verdict


def _may_have_columns(text: bytes) -> bool:
    """Whether there is a tab, or the first lines are unlike prose: tagged, joined or one word."""
    if b"\t" in text or text.startswith((b"(", b"# ", b"-DOCSTART-")):
        return True
    lines = text[:1000].split(b"\n", 3)[:3]
    first = lines[0].split()[0]
    if b"/" in first or b"_" in first or first == lines[0].strip():
        return True
    return any(
        line.count(mark) > line.count(mark + b" ") for line in lines for mark in (b",", b";")
    )
