import contextlib
import copy
import json
import os
import pickle
import random
import struct
import warnings
import zlib

import numpy as np
import pytest

import tagger
from corpora import DataError
from tagger.models.file import VERSION, dumps, loads, locate
from tagger.pipeline import conventions_of
from tests.reference import toy_corpus, words_of

KINDS = [("refined", 2), ("refined", 4), ("textbook", 2), ("textbook", 3), ("perceptron", 2)]
SENTENCES = [*words_of(toy_corpus(1, 3)), ["THE", "DOG", "Zoë’s", '"', "😀"], []]

each_kind = pytest.mark.parametrize(("estimator", "order"), KINDS)


def opened(data):
    (size,) = struct.unpack_from("<Q", data, 16)
    return json.loads(data[32 : 32 + size]), bytearray(data[32 + size :])


def sealed(header, body):
    """A file with a correct checksum, whatever it holds."""
    text = json.dumps(header).encode()
    text += b" " * (-(32 + len(text)) % 64)
    rest = struct.pack("<QQ", len(text), 32 + len(text) + len(body)) + text + body
    return b"HMMTAG\r\n" + struct.pack("<II", VERSION, zlib.crc32(rest, VERSION)) + rest


def fields(node):
    """Every (container, key) under a JSON value; of a list, only the first item."""
    for key in node if isinstance(node, dict) else range(min(len(node), 1)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from fields(node[key])


def works(data):
    """Whether a file is accepted and serves every use. The only other way out is a clear error."""
    with (
        contextlib.suppress(tagger.ModelError, DataError),
        warnings.catch_warnings(action="ignore"),
    ):
        model = loads(data)
        conventions_of(model)
        assert list(map(len, model.predict(SENTENCES))) == list(map(len, SENTENCES))
        model.k_best(SENTENCES[0], 3, exact=True, max_states=3)
        if model.has_probabilities:
            model.confidence(SENTENCES[1], decoder="posterior")
            model.surprisal(SENTENCES[3])
            model.sample(1, seed=0, length=4)
        return True
    return False


@each_kind
def test_training_twice_gives_the_same_bytes(toy_model, estimator, order):
    again = tagger.train(toy_corpus(0, 200), estimator, order)
    assert dumps(again) == dumps(toy_model(estimator, order))


@each_kind
def test_a_saved_or_pickled_model_is_the_same_model(toy_model, tmp_path, estimator, order):
    model = toy_model(estimator, order)
    model.save(tmp_path / "model.hmm")
    for again in tagger.load(tmp_path / "model.hmm"), pickle.loads(pickle.dumps(model)):
        assert again.predict(SENTENCES) == model.predict(SENTENCES)
        assert again.k_best(SENTENCES[0], 3) == model.k_best(SENTENCES[0], 3)
        assert dumps(again) == (tmp_path / "model.hmm").read_bytes()
    assert os.listdir(tmp_path) == ["model.hmm"]


def test_every_truncation_is_called_one(toy_model):
    data = dumps(toy_model("textbook"))
    for size in [*range(1, 100), *range(100, len(data), 97), len(data) - 1]:
        with pytest.raises(tagger.ModelError, match="truncated"):
            loads(data[:size])


def test_any_altered_bit_is_noticed(toy_model):
    data = dumps(toy_model("textbook"))
    for bit in [*range(8 * 40), *range(8 * 40, 8 * len(data), 101)]:
        altered = bytearray(data)
        altered[bit // 8] ^= 1 << bit % 8
        with pytest.raises(tagger.ModelError, match="checksum" if bit >= 8 * 32 else None):
            loads(bytes(altered))
    with pytest.raises(tagger.ModelError, match="damaged"):
        loads(data + b"\n")


@pytest.mark.parametrize("data", [b"", b"word\tTAG\n", pickle.dumps({}), b"HMMTAG\n" + bytes(99)])
def test_a_foreign_file_is_called_one(tmp_path, data):
    (tmp_path / "other.hmm").write_bytes(data)
    with pytest.raises(tagger.ModelError, match=r"other\.hmm: this is not an hmmtag model"):
        tagger.load(tmp_path / "other.hmm")


def test_a_newer_file_asks_for_an_upgrade(toy_model):
    data = dumps(toy_model())
    with pytest.raises(tagger.ModelError, match=r"newer.*Upgrade"):
        loads(data[:8] + struct.pack("<I", VERSION + 1) + data[12:])


@pytest.mark.parametrize("header", [{"$": "Popen", "args": "true"}, {"$": "Model"}, [], {}, None])
def test_a_file_can_name_nothing_but_a_model(header):
    with pytest.raises(tagger.ModelError, match="damaged"):
        loads(sealed(header, b""))


@each_kind
def test_tampered_arrays_are_refused_or_harmless(toy_model, monkeypatch, estimator, order):
    monkeypatch.setattr("tagger.models.file.pack", lambda array: None)
    header, body = opened(dumps(toy_model(estimator, order)))
    assert works(sealed(header, body))
    rng, outcomes = random.Random(0), set()
    for array in [node for node, key in fields(header) if key == "dtype" and node["size"]]:
        for _ in range(8):
            tampered = body.copy()
            values = np.frombuffer(tampered, array["dtype"], array["size"], array["offset"])
            odd = [0, 1, -1, -2, 127, 2**15 - 1, 2**31 - 1, -(2**31), int(values.max()) + 1]
            odd += [np.nan, np.inf, -np.inf, 1e29] * (values.dtype.kind == "f")
            place = rng.choice([0, -1, rng.randrange(len(values)), slice(1, None), slice(None)])
            values[place] = np.array(rng.choice(odd)).astype(values.dtype)
            outcomes.add(works(sealed(header, tampered)))
    assert outcomes == {True, False}


@each_kind
def test_a_tampered_header_is_refused_or_harmless(toy_model, estimator, order):
    header, body = opened(dumps(toy_model(estimator, order)))
    rng, outcomes = random.Random(0), set()
    for node, key in list(fields(header)):
        good = node[key]
        near = [good - 1, good + 1, good + 64] if type(good) is int else []
        for node[key] in near + rng.sample([None, 0, -1, 2**40, "", "<i4", [], [0], {}, 0.5], 2):
            outcomes.add(works(sealed(header, body)))
        node[key] = good
    assert outcomes == {True, False}


def test_a_failed_save_leaves_the_old_file(toy_model, tmp_path, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "model.hmm").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(OSError, match=r"No space.*model\.hmm'"):
        toy_model().save(path)
    assert [(one.name, one.read_text()) for one in tmp_path.iterdir()] == [("model.hmm", "old")]


@pytest.mark.skipif(os.name != "posix", reason="needs links, modes and named pipes")
def test_saving_keeps_a_link_a_mode_and_a_pipe(tmp_path):
    model = tagger.train([[("a", "A")]], "textbook")
    real, link, pipe = (tmp_path / name for name in ("real", "link", "pipe"))
    real.touch(0o600)
    link.symlink_to(real)
    model.save(link)
    assert link.is_symlink()
    assert (real.read_bytes(), real.stat().st_mode & 0o777) == (dumps(model), 0o600)

    os.mkfifo(pipe)
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        model.save(pipe)
        assert reader.read() == dumps(model)
    assert pipe.is_fifo()


def test_a_deep_copy_works(toy_model):
    assert copy.deepcopy(toy_model()).predict(SENTENCES) == toy_model().predict(SENTENCES)


def test_tampered_packed_bits_are_refused_or_harmless(toy_model, monkeypatch):
    monkeypatch.setattr("tagger.models.packing.FEWEST_BYTES", 1)
    header, body = opened(dumps(toy_model()))
    packed = [node for node, key in fields(header) if key == "packing"]
    rng, outcomes = random.Random(0), set()
    for array in packed * 3:
        tampered = body.copy()
        tampered[array["offset"] + rng.randrange(8 * array["packing"]["words"])] ^= 0x55
        outcomes.add(works(sealed(header, tampered)))
    assert outcomes == {True, False}


def test_a_bundled_model_is_found_by_name_unless_a_file_has_it(toy_model, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "english").mkdir()
    assert tagger.load("brown").about.corpus == "brown"
    assert locate("english") == os.path.join(tagger.__path__[0], "data", "english.hmm")
    toy_model("textbook").save("brown")
    assert tagger.load("brown").about.estimator == "textbook"
    with pytest.raises(tagger.ModelError, match=r"englsh: cannot read.*brown and english"):
        tagger.load("englsh")
