"""Sizes past which input is refused. They bound memory, and lie far above real use."""

MAX_TOKEN_BYTES = 65_536
MAX_SENTENCE_TOKENS = 2_000_000
MAX_SENTENCE_BYTES = 64 << 20
MAX_RECORD_BYTES = 64 << 20  # a line of JSON, a row of a table, or one tag or comment of markup
MAX_WHOLE_FILE_BYTES = 16 << 20  # of Markdown or subtitles, whose parsers do not stream
MAX_PAGE_BYTES = 32 << 20  # of HTML, whose tree takes some 20 times as much
MAX_NESTING = 1_000  # of a tree's brackets, and of elements
MAX_EXPANSION = 10  # times an XML file's size, by its entities
MAX_TAGS = 2_000


def too_large(what: str, limit: int) -> str:
    return f"{what} is larger than the limit of {limit >> 20} MB."
