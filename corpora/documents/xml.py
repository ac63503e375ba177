"""`xml`: the prose of TEI or of any other vocabulary.

Three steps pass tags and text along:

    xml_parser (what the file holds) → xml_selection (what is read) → xml_layout (where it breaks)
"""

from collections.abc import Iterator

from corpora.documents.flow import Excerpt, Flow
from corpora.documents.tei_fields import FieldFinder
from corpora.documents.xml_layout import Layout
from corpora.documents.xml_parser import parse
from corpora.documents.xml_selection import Selection
from corpora.io.chunking import Passage


def read(passages: Iterator[Passage], flow: Flow) -> Iterator[Excerpt | None]:
    layout = Layout(flow)
    selection = Selection(layout, flow.left_out)
    finder = FieldFinder(selection, flow) if flow.reading.carry else None
    for _ in parse(passages, finder or selection, flow):
        if not (finder and finder.is_in_a_field):
            yield flow.take()
    layout.settle()
    yield flow.take(final=True)
