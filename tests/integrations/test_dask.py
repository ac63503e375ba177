"""Against real clusters on the loopback."""

import importlib
import io
import os
import random
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest

import tagger
from corpora import DataError
from tagger.integrations.dask import distribute
from tagger.pipeline import Job, Tally, run
from tagger.pipeline.folder import run_each
from tagger.pipeline.selection import Best, Keep
from tagger.version import VERSION

pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")

from tagger.integrations import cluster  # noqa: E402


@pytest.fixture(scope="module")
def client():
    with cluster.connect("local", 2) as client:
        yield client


@pytest.fixture
def address(client):
    client.wait_for_workers(2, timeout=60)
    return client.scheduler.address


@pytest.fixture
def files(tmp_path, monkeypatch, gold):
    monkeypatch.chdir(tmp_path)
    words = [word for sentence in gold for word, _ in sentence] + ["zebra"]
    draw = random.Random(0)
    names = [f"{folder}/{number}.txt" for folder in "ab" for number in range(3)]
    for name in names:
        Path(name).parent.mkdir(exist_ok=True)
        lines = [" ".join(draw.choices(words, k=9)) + "\n" for _ in range(50)]
        Path(name).write_text("".join(lines))
    return names


def locally(model, job, files):
    output = io.BytesIO()
    totals = run(model, job, files, output)
    return output.getvalue(), totals


def joined(files, suffix="tagged"):
    return b"".join(Path(f"out/{name}.{suffix}").read_bytes() for name in files)


def parts():
    return list(Path("out").rglob("*.part"))


@pytest.mark.parametrize(
    ("job", "suffix"),
    [
        (Job(), "tagged"),
        (Job(to_format="jsonl"), "jsonl"),
        (Job(to_format="vertical"), "vertical"),
        (Job(scoring=True), "scores.tsv"),
    ],
)
def test_bytes_and_totals_equal_a_local_runs(model, files, address, job, suffix):
    steps = []
    totals = distribute(model, job, files, "out", address, update=lambda *step: steps.append(step))
    assert joined(files, suffix) == b"".join(locally(model, job, [name])[0] for name in files)
    assert totals == locally(model, job, files)[1]
    assert steps == [(done, 6) for done in range(1, 7)]


def test_a_second_run_does_only_what_changed_and_totals_everything(model, files, address):
    job, notes = Job(scoring=True), []
    distribute(model, job, files, "out", address)
    outputs = [Path(f"out/{name}.scores.tsv") for name in files]
    before = [output.stat().st_ino for output in outputs]
    Path(files[0]).write_text("The dog barks.")
    totals = distribute(model, job, files, "out", address, notify=notes.append)
    assert [o.stat().st_ino == i for o, i in zip(outputs, before, strict=True)] == [0] + [1] * 5
    assert (joined(files, "scores.tsv"), totals) == locally(model, job, files)
    assert notes == ["Skipping 5 of 6 files, already done in out."]


def test_bad_files_are_named_after_the_others_are_done(model, files, address):
    Path("scan.pdf").write_bytes(b"%PDF-1.7")
    with pytest.raises(
        DataError, match=r"scan.pdf: .* PDF.*\n.*typo.txt: cannot be read.*\n2 of 8"
    ):
        distribute(model, Job(), ["scan.pdf", "typo.txt", *files], "out", address)
    assert joined(files) == locally(model, Job(), files)[0]


def test_a_workers_notes_arrive(model, files, address):
    Path(files[0]).write_bytes("The café is long.".encode("cp1252"))
    expected, notes = [], []
    run(model, Job(), [os.path.abspath(files[0])], io.BytesIO(), notify=expected.append)
    distribute(model, Job(), files, "out", address, notify=notes.append)
    assert notes == expected != []


def test_a_file_that_a_worker_cannot_see_is_named(model, files, address):
    def hide(done, total):  # first called for the last file, once the others have been found
        Path(files[0]).unlink(missing_ok=True)

    with pytest.raises(DataError, match=r"its worker cannot see .*0\.txt"):
        distribute(model, Job(), [*files, "typo.txt"], "out", address, update=hide)


def test_a_worker_without_hmmtag_is_named(model, files, address, client):
    module = "tagger.integrations.shards"
    client.run(lambda: sys.modules.update({module: None}))
    try:
        with pytest.raises(DataError, match=r"worker at tcp://127.* cannot load hmmtag"):
            distribute(model, Job(), files, "out", address)
    finally:
        client.run(lambda: sys.modules.pop(module))


def test_a_worker_with_another_hmmtag_is_named_with_both_versions(
    model, files, address, monkeypatch
):
    monkeypatch.setattr(cluster, "VERSION", "0.0.1")
    with pytest.raises(DataError, match=rf"has hmmtag {VERSION}, and this is 0\.0\.1"):
        distribute(model, Job(), files, "out", address)


def test_a_failure_names_both_versions_of_dask_if_they_differ(model, files, address, monkeypatch):
    def lose(*_):
        raise ConnectionError

    real = cluster.get_versions()["packages"]
    monkeypatch.setattr(cluster, "get_versions", lambda: {"packages": {**real, "dask": "2020.1"}})
    distribute(model, Job(), files[:1], "works", address)
    monkeypatch.setattr(cluster, "_next", lose)
    with pytest.raises(DataError, match=rf"scheduler has dask {real['dask']}, and this is 2020\.1"):
        distribute(model, Job(), files, "out", address)


def test_filtering_divides_each_file_as_a_local_run_does(model, files, address):
    job = Job(scoring=True, from_format="lines", keep=Keep(max_bits=3))
    expected = Tally()
    run_each(model, job, ["a"], "local", rejected="local", tally=expected)
    for _ in "made", "skipped":
        distribute(model, job, ["a"], "out", address, rejected="bad", tally=(found := Tally()))
        assert vars(found) == vars(expected)
    assert 0 < found.kept < found.documents == 150
    for folder, name in ("out", "0.txt.kept"), ("bad", "2.txt.rejected"):
        assert Path(folder, name).read_bytes() == Path("local", name).read_bytes()


def test_the_best_of_all_shards_are_kept_as_a_local_run_keeps_them(model, gold, files, address):
    other = tagger.train(gold, "textbook", add_k=1)
    keep = Keep(best=Best(10, is_percent=True))
    job = Job(
        scoring=True, from_format="lines", keep=keep, against=other, survey=True, same_names=True
    )
    expected = Tally()
    run_each(model, job, ["a", "b"], "local", tally=expected)
    for _ in "made", "skipped":
        distribute(model, job, ["a", "b"], "out", address, tally=(found := Tally()))
        assert vars(found) == vars(expected)
    assert (found.kept, found.documents) == (30, 300)
    assert all(Path("out", one).read_bytes() == Path("local", one).read_bytes() for one in files)


def test_killing_every_worker_in_mid_file_loses_nothing(model, files, address, client):
    def doom():
        def die(model, job, paths, output, *_, **__):
            output.write(b"half")
            output.flush()
            os.kill(os.getpid(), signal.SIGKILL)

        importlib.import_module("tagger.pipeline.folder").run = die

    before = set(client.run(os.getpid).values())
    client.run(doom)
    totals = distribute(model, Job(), files, "out", address)
    assert (joined(files), totals) == locally(model, Job(), files)
    assert not parts()
    client.wait_for_workers(2, timeout=60)
    assert not before & set(client.run(os.getpid).values())


def test_an_interrupted_run_leaves_nothing_behind(model, files, address, client):
    def interrupt(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        distribute(model, Job(), files, "out", address, update=interrupt)
    plugins = client.run(lambda dask_worker: list(dask_worker.plugins))
    assert "hmmtag" not in str(plugins)
    distribute(model, Job(), files, "out", address)
    assert joined(files) == locally(model, Job(), files)[0]


def test_a_local_cluster_listens_on_the_loopback_only(address, client):
    processes = map(psutil.Process, [os.getpid(), *client.run(os.getpid).values()])
    sockets = [one for process in processes for one in process.net_connections()]
    assert {one.laddr.ip for one in sockets if one.status == "LISTEN"} == {"127.0.0.1"}


def test_a_cluster_with_no_workers_is_given_up(model, files, monkeypatch):
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 0.2)
    monkeypatch.setattr(cluster, "POLL_SECONDS", 0.05)
    with cluster.connect("local", 0) as empty, pytest.raises(DataError, match="no workers"):
        distribute(model, Job(), files, "out", empty.scheduler.address)


@pytest.mark.parametrize("listening", [False, True])
def test_an_unreachable_scheduler_is_given_up(model, files, monkeypatch, listening):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        if listening:
            deaf.listen()
        with pytest.raises(DataError, match="cannot reach a Dask scheduler"):
            distribute(model, Job(), files, "out", f"127.0.0.1:{deaf.getsockname()[1]}")


def test_a_workers_address_is_not_a_schedulers(model, files, address, client):
    with pytest.raises(DataError, match="something else answers"):
        distribute(model, Job(), files, "out", next(iter(client.nthreads())))


def test_a_missing_extra_is_named(model, files, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(DataError, match=r"hmmtag\[dask\]"):
        distribute(model, Job(), files, "out", "local")


def test_the_command_prints_the_same_total_and_nothing_else(model, files):
    model.save("model.hmm")
    command = [sys.executable, "-m", "tagger", "score", *files]
    alone = subprocess.run(command, capture_output=True, check=True)
    options = ["--scheduler", "local", "-j", "1", "-o", "out"]
    spread = subprocess.run([*command, *options], capture_output=True, check=True)
    assert (spread.stdout, spread.stderr) == (b"", alone.stderr)
    assert joined(files, "scores.tsv") == alone.stdout


def test_a_malformed_address_is_an_error_and_nothing_else(model, files):
    model.save("model.hmm")
    options = ["--scheduler", "127.0.0.1:port", "-o", "out"]
    ended = subprocess.run(
        [sys.executable, "-m", "tagger", "tag", *files, *options], capture_output=True, text=True
    )
    assert ended.returncode == 1
    assert ended.stderr.endswith("that `dask scheduler` prints, or `local`.\n")
