import numpy as np
import pytest

from corpora.io import streams
from corpora.io.reading import open_input
from corpora.io.writing import Tagging, writer
from corpora.tokenizer import Conventions


class Files:
    """Reads and tags bytes through a real file. A token's tag is its length in bytes, mod 3."""

    def __init__(self, folder):
        self.path = folder / "input"
        self.notes = []

    def holding(self, content):
        self.path.write_bytes(content.encode() if isinstance(content, str) else content)
        return str(self.path)

    def batches(self, content, format=None, encoding=None, block=streams.BLOCK_BYTES):
        self.notes = []
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(streams, "BLOCK_BYTES", block)
            path = self.holding(content)
            with open_input(path, format, encoding, Conventions(), self.notes.append) as source:
                self.format = source.format
                return [piece.batch() for piece in source.pieces()]

    def sentences(self, *args, **options):
        return [tokens for batch in self.batches(*args, **options) for tokens in batch.sentences()]

    def tagged(self, to, *args, **options):
        out = writer(to)
        rendered = [
            out.render(batch, Tagging(np.int32((batch.ends - batch.starts) % 3), ["A", "B", "C"]))
            for batch in self.batches(*args, **options)
        ]
        return b"".join(map(out.finish, rendered)).decode()


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return Files(tmp_path_factory.mktemp("files"))
