"""A language's name as a model, against servers on the loopback."""

import gzip
import json
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

import pytest

import tagger
from corpora.named import download, treebanks, ud
from tests.reference import toy_corpus

UPOS = {
    "name": "PROPN",
    "det": "DET",
    "adj": "ADJ",
    "noun": "NOUN",
    "verb": "VERB",
    "stop": "PUNCT",
}
TRAIN, TEST = "ty_tiny-ud-train.conllu", "ty_tiny-ud-test.conllu"


def conllu(sentences):
    return "".join(
        "".join(
            f"{number}\t{word}\t{word.lower()}\t{UPOS[tag]}\t_\t_\t0\t_\t_\t_\n"
            for number, (word, tag) in enumerate(sentence, 1)
        )
        + "\n"
        for sentence in sentences
    ).encode()


FILES = {TRAIN: conllu(toy_corpus(0, 30)), TEST: conllu(toy_corpus(1, 7))}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        path = urlsplit(self.path).path
        content, fault = self.server.files.get(path), path.endswith(TEST) and self.server.fault
        if content is None or fault == "refused":
            return self.send_error(403 if content else 404)
        self.send_response(200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        try:
            while fault in ("silent", "dripping"):
                if self.server.ended.wait(0.01):
                    return
                self.wfile.write(b"#" * (fault == "dripping"))
        except OSError:
            return
        self.wfile.write({"short": content[:100], "altered": content.upper()}.get(fault, content))

    def log_message(self, *arguments):
        pass


@pytest.fixture
def cache(folder, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(folder / "cache"))
    return folder / "cache" / "hmmtag"


@pytest.fixture
def server(cache, monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files = {f"/UD_Toy-Tiny/r1/{name}": content for name, content in FILES.items()}
        server.asked, server.fault, server.ended = [], None, threading.Event()
        server.address = f"http://127.0.0.1:{server.server_port}"
        monkeypatch.setenv("HMMTAG_UD", server.address)
        monkeypatch.setenv("HMMTAG_SOURCES", "ud")
        monkeypatch.setenv("no_proxy", "*")
        threading.Thread(target=server.serve_forever, args=[0.005], daemon=True).start()
        yield server
        server.ended.set()
        server.shutdown()


@pytest.fixture
def toy(server, folder, monkeypatch):
    """The table has one more treebank, Toy-Tiny, which the server holds."""
    for name, content in FILES.items():
        (folder / name).write_bytes(content)
    files = tuple((name, download.blob_id(folder / name)) for name in FILES)
    row = treebanks.Treebank("Toy-Tiny", "CC BY-NC 4.0", "ty", True, "r1", files=files)
    names = treebanks.by_name() | dict.fromkeys(["toy", "ty", "Toy-Tiny"], row)
    monkeypatch.setattr(treebanks, "by_name", lambda: names)


def own_folder(folder, monkeypatch, name="Toy-Tiny", train=FILES[TRAIN]):
    (own := folder / "ud" / f"UD_{name}").mkdir(parents=True, exist_ok=True)
    (own / f"{TRAIN}.gz").write_bytes(gzip.compress(train))
    monkeypatch.setenv("HMMTAG_UD", "ud")
    monkeypatch.setenv("HMMTAG_SOURCES", "none")
    return own


def test_two_processes_that_start_at_once_share_one_download_and_one_model(
    server, cache, corpus_folder, spawn, cli
):
    mirror = corpus_folder("ud-mirror")
    server.files = {
        f"/{one.relative_to(mirror)}": one.read_bytes() for one in mirror.rglob("*.conllu")
    }
    both = [spawn(f"tag -m {name} --lemmas") for name in ("welsh", "cy")]
    outputs, notes = zip(*(one.communicate(b"Mae'r plant yn canu.") for one in both), strict=True)
    assert outputs[0] == outputs[1] and b"plant/NOUN/plentyn" in outputs[0], notes
    assert sum(b"Training on its 26,159 words" in one for one in notes) == 1
    assert len(list(cache.rglob("*.hmm"))) == 1
    result = json.loads(cli("eval -m Welsh-CCG --json").stdout)
    assert result["tokens"] == 17026 and result["accuracy"] > 0.95
    assert sorted(server.asked) == sorted(server.files)


def test_the_first_use_says_what_it_fetches_and_later_ones_fetch_nothing(toy, server, cli):
    first = cli("tag -m toy", "the dog saw a cat.")
    assert first.stdout == "the/DET dog/NOUN saw/VERB a/DET cat/NOUN ./PUNCT\n"
    assert f"Downloading Toy-Tiny from {server.address}/UD_Toy-Tiny/r1" in first.stderr
    assert "CC BY-NC 4.0, for non-commercial use only" in first.stderr
    assert cli("tag -m TY", "the dog.").stderr == ""
    assert "non-commercial" in json.loads(cli("info Toy-Tiny --json").stdout)["licence"]
    assert json.loads(cli("eval -m toy --json").stdout)["sentences"] == 7
    assert tagger.load("toy").about.corpus == "ud:Toy-Tiny"
    assert len(server.asked) == 2


def test_python_logs_the_licence(toy, caplog):
    tagger.load("toy")
    assert "non-commercial" in caplog.text


def test_a_treebank_is_a_named_corpus(toy, cli):
    cli("train ud:ty -o mine.hmm")
    about = tagger.load("mine.hmm").about
    assert (about.corpus, about.split, about.sentences) == ("ud:Toy-Tiny", "train", 30)
    assert "non-commercial" in about.terms
    assert "ud:Toy-Tiny has no dev file" in cli("train ud:toy --split dev", code=1).stderr


@pytest.mark.parametrize(
    "fault, said",
    [
        ("short", "cut short, at 100 of"),
        ("altered", "checksum is wrong"),
        ("refused", "403 Forbidden"),
        ("silent", "too slow"),
        ("dripping", "too slow"),
    ],
)
def test_a_failed_download_says_why_and_leaves_nothing(
    toy, server, cache, cli, monkeypatch, fault, said
):
    server.fault = fault
    if said == "too slow":
        monkeypatch.setattr(download, "PATIENCE", 0.2)
    error = cli("tag -m toy", code=1).stderr
    assert said in error and "HMMTAG_UD=ud hmmtag tag -m Toy-Tiny" in error
    assert not cache.exists()


def test_a_proxy_is_used_and_a_closed_port_is_an_error(toy, server, cli, monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("HMMTAG_UD", address := f"http://127.0.0.1:{closed.getsockname()[1]}")
        assert "Connection refused" in cli("info toy", code=1).stderr
        monkeypatch.setenv("http_proxy", server.address)
        monkeypatch.setenv("no_proxy", "")
        cli("info toy")
    assert server.asked[0] == f"{address}/UD_Toy-Tiny/r1/{TRAIN}"


def test_nothing_is_fetched_for_a_mistyped_name_a_file_or_english(server, cache, folder, cli):
    assert "Did you mean welsh?" in cli("tag -m welsch", code=1).stderr
    assert "Did you mean ud:German-HDT?" in cli("train ud:german-htd", code=1).stderr
    (folder / "toy.hmm").rename("welsh")
    assert cli("tag -m welsh", "the dog").stdout == "the/det dog/noun\n"
    assert tagger.loading.locate("en") == tagger.loading.locate("english")
    assert not server.asked and not cache.exists()


def test_sources_can_forbid_a_download(toy, server, cli, monkeypatch):
    monkeypatch.setenv("HMMTAG_SOURCES", "nltk,npm")
    assert "HMMTAG_SOURCES allows no download" in cli("tag -m toy", code=1).stderr
    assert not server.asked


def test_a_model_from_a_folder_follows_its_files(toy, server, folder, cli, monkeypatch):
    own_folder(folder, monkeypatch, train=conllu(toy_corpus(2, 5)))
    assert tagger.load("toy").about.sentences == 5
    monkeypatch.setenv("HMMTAG_UD", server.address)
    cli("info toy", code=1)  # another release does not pass for the published one
    own_folder(folder, monkeypatch)
    assert tagger.load("toy").about.sentences == 30


def test_a_copy_of_the_published_release_serves_without_the_variable(
    toy, server, folder, monkeypatch
):
    (own_folder(folder, monkeypatch) / TRAIN).write_bytes(FILES[TRAIN])
    assert tagger.load("toy").about.sentences == 30  # and not its gzipped copy too
    monkeypatch.setenv("HMMTAG_UD", server.address)
    assert tagger.load("toy").about.sentences == 30 and not server.asked


def test_a_folder_may_hold_a_treebank_that_is_not_listed(cache, folder, cli, monkeypatch):
    own_folder(folder, monkeypatch, "Latin-Mine")
    assert "Name one that it has: Latin-Mine" in cli("tag -m latin", code=1).stderr
    assert "UD_Latin-Mine/LICENSE.txt" in cli("info latin-mine").stdout
    (row,) = [one for one in json.loads(cli("languages --json").stdout) if one["cached"]]
    assert row["name"] == "Latin-Mine"


def test_chinese_is_whichever_default_the_folder_holds(folder, monkeypatch):
    own_folder(folder, monkeypatch, "Chinese-GSD")
    assert [ud.find(name).name for name in ("chinese", "zh")] == ["Chinese-GSD", "Chinese-GSDSimp"]


def test_a_damaged_model_is_trained_again(toy, cache, cli):
    cli("info toy")
    (path,) = cache.rglob("*.hmm")
    whole = path.read_bytes()
    path.write_bytes(whole[:1000])
    assert "damaged" in cli("info toy").stderr and path.read_bytes() == whole


def test_a_cache_that_cannot_be_made_is_a_clear_error(toy, folder, cli):
    (folder / "cache").write_text("a file")
    assert "Set XDG_CACHE_HOME" in cli("info toy", code=1).stderr


def test_the_list_has_every_language_and_says_which_are_non_commercial(cache, cli, monkeypatch):
    monkeypatch.delenv("HMMTAG_UD", raising=False)
    rows = json.loads(cli("languages --json").stdout)
    assert len(rows) == 104 and len({one["language"] for one in rows}) == 83
    assert sum(one["default"] and one["non_commercial"] for one in rows) == 27
    for row in rows:
        assert {ud.find(name).name for name in (row["name"], *row["also_named"])} == {row["name"]}
    assert ud.find("chinese").name == "Chinese-GSDSimp"
    assert ud.find("Ancient Greek").name == "Ancient_Greek-Perseus"
    assert cli("languages").stdout.count("non-commercial") > 27
