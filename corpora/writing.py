"""Tagged sentences to bytes, in any format that can be written."""

from importlib import import_module

from corpora.formats.writer import Settings, Writer
from corpora.tagging import Labels, Paths, Tagging

__all__ = ["FORMATS", "Labels", "Paths", "Settings", "Tagging", "Writer", "writer"]

FORMATS = ("slash", "tsv", "conllu", "jsonl", "vertical", "underscore", "csv")
# The module and the class of each writer that remembers something from one batch to the next.
# Any other format is the function `render` in the module of its name.
WRITERS = {
    "conllu": ("conllu_output", "ConlluWriter"),
    "vertical": ("vertical_output", "VerticalWriter"),
    "csv": ("csv_table", "CsvWriter"),
}


def writer(format: str, settings: Settings | None = None) -> Writer:
    """A writer for one output file. Only its own format is imported, so that start-up is quick."""
    if format not in FORMATS:
        raise ValueError(f"cannot write {format!r}; choose from {', '.join(FORMATS)}")
    name, kind = WRITERS.get(format, (format, None))
    module = import_module(f"corpora.formats.{name}")
    return getattr(module, kind)(settings or Settings()) if kind else Writer(module.render)
