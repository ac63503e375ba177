import bz2
import gzip
import io
import lzma
import random
from importlib import import_module

import pytest

from corpora import DataError
from corpora.io import streams
from corpora.io.compression import CODECS, codec_of_name, packed

zstd = import_module(CODECS[1].module)
LIBRARIES = {".gz": gzip, ".zst": zstd, ".xz": lzma, ".bz2": bz2}
LEVELS = {".gz": [1, 9], ".zst": [-5, 15], ".bz2": [1, 5, 9]}
TEXT = "".join(random.Random(0).choices("abc \n", k=5000)).encode()


def read(data):
    return list(streams.Stream(io.BufferedReader(io.BytesIO(data)), "in").blocks())


@pytest.mark.parametrize("block", [7, 1000, 1 << 19])
@pytest.mark.parametrize("suffix", LIBRARIES)
def test_any_level_and_any_number_of_frames_is_read(monkeypatch, suffix, block):
    monkeypatch.setattr(streams, "BLOCK_BYTES", block)
    compress = LIBRARIES[suffix].compress
    frames = [compress(TEXT, level) for level in LEVELS.get(suffix, [])] or [compress(TEXT)] * 2
    for data in *frames, compress(b"") + frames[0] + b"\0" * 4:
        assert b"".join(read(data)) == TEXT
    assert b"".join(read(b"".join(frames))) == TEXT * len(frames)


def test_zstd_may_start_with_a_frame_to_skip_and_have_the_longest_window():
    packer = zstd.ZstdCompressor(options={zstd.CompressionParameter.window_log: 28})
    data = b"\x50\x2a\x4d\x18\x02\0\0\0\n\n" + packer.compress(TEXT) + packer.flush()
    assert b"".join(read(data)) == TEXT


@pytest.mark.parametrize("suffix", LIBRARIES)
def test_what_is_written_is_read_by_the_codecs_own_library(suffix):
    for text in TEXT, b"":
        with packed(file := io.BytesIO(), codec_of_name(f"OUT{suffix.upper()}")) as output:
            output.write(text)
        assert file.getvalue() and LIBRARIES[suffix].decompress(file.getvalue()) == text


@pytest.mark.parametrize("suffix", LIBRARIES)
def test_damage_is_named(suffix):
    data = LIBRARIES[suffix].compress(TEXT)
    with pytest.raises(DataError, match="cut short"):
        read(data[:-3])
    with pytest.raises(DataError, match="damaged"):
        read(data + b"and some more bytes, of another kind")


def test_a_small_file_unpacks_a_block_at_a_time():
    assert set(map(len, read(zstd.compress(b"a" * (8 << 20))))) == {streams.BLOCK_BYTES}


@pytest.mark.parametrize("name", ["a.zip", "a.jsonl.lz4", "a.tar.gz"])
def test_an_archive_that_is_not_written_is_refused(name):
    with pytest.raises(DataError, match=r"use \.gz, \.zst"):
        codec_of_name(name)
