import os
import sys

from corpora.io.streams import open_stream, rereadable


def test_a_pipe_can_be_read_twice_under_its_own_name(monkeypatch):
    reader, writer = os.pipe()
    os.write(writer, b"Dogs bark.")
    os.close(writer)
    with open(reader) as pipe:
        monkeypatch.setattr(sys, "stdin", pipe)
        with rereadable(["-"]) as (path,):
            for _ in range(2):
                with open_stream(path) as stream:
                    assert (stream.name, [*stream.blocks()]) == ("standard input", [b"Dogs bark."])
