import numpy as np
import pytest

from corpora import read_documents
from corpora.io import streams
from corpora.reading import Reading, open_input
from corpora.tokenizer import Conventions
from corpora.writing import Tagging, writer


class Files:
    """Reads and tags bytes through a real file. A token's tag is its length in bytes, mod 3."""

    def __init__(self, folder):
        self.folder = folder
        self.notes = []

    def holding(self, content, name="input"):
        self.path = self.folder / name
        self.path.write_bytes(content.encode() if isinstance(content, str) else content)
        return str(self.path)

    def batches(
        self, content, format=None, encoding=None, block=streams.BLOCK_BYTES, name="input", **how
    ):
        self.notes, path = [], self.holding(content, name)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(streams, "BLOCK_BYTES", block)
            arguments = path, format, encoding, Conventions(), self.notes.append, Reading(**how)
            with open_input(*arguments) as source:
                self.format = source.format
                parsed = [piece.parse() for piece in source.pieces()]
        batches = [batch for batch, _ in parsed]
        self.skipped = [error for _, errors in parsed for error in errors]
        ids = [id for batch in batches if batch.documents for id in batch.documents.ids]
        self.ids = [id for id in ids if id is not None]
        return batches

    def documents(self, content, format=None, block=streams.BLOCK_BYTES, name="input", field=None):
        """The id and the text of each."""
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(streams, "BLOCK_BYTES", block)
            return [one[1:] for one in read_documents(self.holding(content, name), format, field)]

    def sentences(self, *args, **options):
        return [tokens for batch in self.batches(*args, **options) for tokens in batch.sentences()]

    def tagged(self, to, *args, **options):
        out = writer(to)
        rendered = [
            out.render(batch, Tagging(np.int32((batch.ends - batch.starts) % 3), ["A", "B", "C"]))
            for batch in self.batches(*args, keep_elements=to == "vertical", **options)
        ]
        return (b"".join(map(out.finish, rendered)) + out.end()).decode()


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return Files(tmp_path_factory.mktemp("files"))
