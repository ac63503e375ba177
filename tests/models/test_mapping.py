"""A mapped model shares its file's pages, and survives whatever is then done to the file."""

import gc
import os
import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import tagger
from tagger.models.file import dumps
from tagger.models.mapping import file_of
from tests.reference import toy_corpus, words_of

pytestmark = pytest.mark.skipif(os.name != "posix", reason="only there is a file mapped")
SENTENCES = [*words_of(toy_corpus(1, 20)), ["zorp"] * 5]
USES = (
    lambda model: model.predict(SENTENCES),
    lambda model: model.log_probs(SENTENCES),
    lambda model: model.k_best(SENTENCES[0], 3),
    lambda model: model.next_words(["the"]),
    lambda model: model.sample(1, seed=0),
    pickle.dumps,
)


@pytest.fixture(params=[3, 4])
def saved(request, toy_model, tmp_path, monkeypatch):
    """A model, and its file, in which even so small a trie is mapped."""
    monkeypatch.setattr("tagger.models.file._MAPPED_ARRAY", 1000)
    model, path = toy_model("refined", request.param), tmp_path / "model.hmm"
    model.save(path)
    os.utime(path, (0, 0))  # a clock may not tick before the test writes to it
    return model, path


def test_a_mapped_model_is_the_same_model_and_lets_go_of_its_file(saved):
    model, path = saved
    descriptors = len(os.listdir("/dev/fd"))
    mapped = tagger.load(path)
    assert file_of(mapped.transitions.slots) and not file_of(mapped.lexicon.states)
    assert [use(mapped) for use in USES] == [use(model) for use in USES]
    del mapped
    gc.collect()
    assert len(os.listdir("/dev/fd")) <= descriptors


def test_a_file_that_is_renamed_over_or_deleted_goes_on_working(saved, toy_model):
    model, path = saved
    mapped = tagger.load(path)
    toy_model("textbook").save(path)
    assert mapped.log_probs(SENTENCES) == model.log_probs(SENTENCES)
    path.unlink()
    assert dumps(mapped) == dumps(model)


@pytest.mark.parametrize("share", [0, 0.5, 1, 2])
def test_a_file_that_is_written_in_place_gives_an_error(saved, share):
    _, path = saved
    mapped = tagger.load(path)
    path.write_bytes(np.random.default_rng(0).bytes(int(share * path.stat().st_size)))
    for use in USES:
        with pytest.raises(tagger.ModelError, match=r"model\.hmm: .* changed while it was in use"):
            use(mapped)


def test_a_flipped_bit_among_the_mapped_slots_is_noticed(saved):
    model, path = saved
    data = bytearray(path.read_bytes())
    data[data.index(model.transitions.slots.tobytes()) + 5000] ^= 1
    path.write_bytes(data)
    with pytest.raises(tagger.ModelError, match="checksum"):
        tagger.load(path)


@pytest.mark.parametrize("seed", range(4))
def test_any_slots_give_finite_answers(saved, seed):
    model, rng = saved[0], np.random.default_rng(seed)
    slots = model.transitions.slots.copy()
    spoilt = rng.random(len(slots)) < [0.02, 0.2, 0.5, 1][seed]
    slots[spoilt] = rng.integers(-(2**31), 2**31, spoilt.sum())
    model = replace(model, transitions=replace(model.transitions, slots=slots))
    assert np.isfinite(model.log_probs(SENTENCES)).all()
    assert list(map(len, model.predict(SENTENCES))) == list(map(len, SENTENCES))


def test_a_mapped_file_that_lasts_until_python_exits_is_let_go_in_silence(tmp_path):
    (tmp_path / "ours").write_bytes(b"1")
    script = """if True:
        import sys, tagger.models.mapping
        with open("ours", "rb") as ours:
            sys.kept = tagger.kept = tagger.models.mapping.mapped(ours.fileno(), "ours")
    """
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert (done.stderr, done.returncode) == (b"", 0)


def test_a_bus_error_elsewhere_still_ends_the_process(tmp_path):
    script = """if True:
        import mmap, resource
        from tagger.models.mapping import mapped
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with open("ours", "w+b", 0) as ours, open("other", "w+b", 0) as other:
            ours.write(b"1"), other.write(b"2")
            watched, plain = mapped(ours.fileno(), "ours"), mmap.mmap(other.fileno(), 0)
            ours.truncate(0), other.truncate(0)
            print(watched[0], flush=True)
            print(plain[0])
    """
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert (done.stdout, done.returncode < 0) == (b"0\n", True)
