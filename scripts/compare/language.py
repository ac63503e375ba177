"""Language models beside KenLM's. Words seen once or never are one token, for everyone."""

import tempfile
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import chain
from pathlib import Path

import tagger
from scripts import gold, kenlm
from scripts.accuracy.language import untagged_perplexity
from scripts.bench.data import respell
from scripts.bench.timing import HMMTAG, Command, race, run
from scripts.figures import COUNT, DECIMAL, MEGABYTES, TIMES, Figure
from scripts.gold import Sentences, words_of
from scripts.models import corpus

HELD_OUT = 10  # the last line in this many of each file
ROUNDS = 3
PROBING, TRIE = "KenLM 5-gram, probing", "KenLM 5-gram, trie"
BIGRAM, TRIGRAM = "hmmtag order 2", "hmmtag order 3"
MIXTURE = "hmmtag order 3 and KenLM, equal weights"
# The must and the aim of a model's perplexity on the held-out text, and of its memory.
PERPLEXITIES = {TRIGRAM: (133, 120), MIXTURE: (120, 112)}
MEMORIES = {TRIGRAM: (600, 250)}


def on_brown() -> Iterator[Figure]:
    train, test = words_of(corpus("brown", "train")), words_of(corpus("brown", "test"))
    yield from _sizes(train, test)
    for order in 2, 3, 5:
        yield Figure(f"KenLM, {order}-gram", kenlm.perplexity(train, test, order), form=DECIMAL)
    for classes, order in (1, 3), (None, 2), (None, 3):
        model = tagger.train_untagged(train, order=order, min_count=2, classes=classes)
        label = "one class" if classes else "induced classes"
        name = f"hmmtag, {label}, order {order}"
        yield Figure(name, untagged_perplexity(model, test), form=DECIMAL)


def _split(source: Path) -> tuple[Sentences, Sentences]:
    train: Sentences = []
    test: Sentences = []
    for path in sorted(source.glob("*.txt.gz")):
        lines = gold.read_text(path).split("\n")
        cut = len(lines) - len(lines) // HELD_OUT
        train += tagger.tokenize("\n\n".join(lines[:cut]), "english")
        test += tagger.tokenize("\n\n".join(lines[cut:]), "english")
    return train, test


def on_modern_text() -> Iterator[Figure]:
    if not (source := gold.data("english-text")):
        yield Figure("Perplexity on english-text", None)
        return
    train, test = _split(source)
    yield from _sizes(train, test)
    with tempfile.TemporaryDirectory() as name:
        models = _trained(train, folder := Path(name))
        yield from perplexities(models, test, folder)
        yield from costs(models, test, folder)


def within_memory() -> Iterator[Figure]:
    """Order 3 with `--max-memory 1GB`, on the text and on ten copies with rare words respelt."""
    if not (source := gold.data("english-text")):
        yield Figure("Training on english-text within 1 GB", None)
        return
    train, test = _split(source)
    rare = [word for word, count in Counter(chain(*train)).items() if count == 1]
    with tempfile.TemporaryDirectory() as name:
        text, model = _write(train, Path(name, "train")), Path(name, "model.hmm")
        command: Command = [*HMMTAG, "train", "--untagged", "--from", "tokens", text, "-o", model]
        command = [*command, "--min-count", 2, "--order", 3, "--max-memory", "1GB"]
        once = run(command)
        perplexity = untagged_perplexity(tagger.load(model), test)
        with text.open("a", encoding="utf-8") as file:
            for new in (respell(rare, copy) for copy in range(1, 10)):
                file.writelines(" ".join(map(new.get, words, words)) + "\n" for words in train)
        tenfold = run(command)
    yield Figure("Perplexity, held out", perplexity, "≤", 140, 133, DECIMAL)
    yield Figure("Time to train", once.seconds, form="{:.0f} s")
    yield Figure("Peak memory", once.megabytes, "≤", 1000, None, MEGABYTES)
    yield Figure("Ten times the text, time", tenfold.seconds / once.seconds, "≤", 12, None, TIMES)
    yield Figure("Ten times the text, peak memory", tenfold.megabytes, "≤", 1000, None, MEGABYTES)


def _sizes(train: Sentences, test: Sentences) -> Iterator[Figure]:
    yield Figure("Tokens trained on", sum(map(len, train)), form=COUNT)
    yield Figure("Tokens tested on", sum(map(len, test)), form=COUNT)


def _trained(train: Sentences, folder: Path) -> dict[str, Path]:
    models = {}
    if kenlm.installed():
        arpa = kenlm.with_rare_as_unknown(train, 5, folder)
        models = {PROBING: kenlm.binary(arpa, "probing"), TRIE: kenlm.binary(arpa, "trie")}
    command = [*HMMTAG, "train", "--untagged", "--from", "tokens"]
    text = _write(train, folder / "train")
    for name, order in (BIGRAM, 2), (TRIGRAM, 3):
        models[name] = folder / f"order-{order}.hmm"
        run([*command, text, "--min-count", 2, "--order", order, "-o", models[name]])
    return models


def perplexities(models: dict[str, Path], test: Sentences, folder: Path) -> Iterator[Figure]:
    texts = {"held out": test}
    if gum := gold.treebank("ud-gum", "dev"):
        texts["GUM dev"] = [[row.word for row in rows] for rows in gold.read_conllu(gum)]
    if PROBING in models:
        models = models | {MIXTURE: folder / "mixture.toml"}
        run([*HMMTAG, "mix", models[TRIGRAM], models[PROBING], "-o", models[MIXTURE]])
    for text, sentences in texts.items():
        for name, path in models.items():
            if name in (PROBING, TRIE):
                found = kenlm.query(path, sentences)
            else:
                found = untagged_perplexity(tagger.load(path), sentences)
            must, aim = PERPLEXITIES.get(name if sentences is test else "", (None, None))
            yield Figure(f"Perplexity, {text}: {name}", found, "≤", must, aim, DECIMAL)


def costs(models: dict[str, Path], test: Sentences, folder: Path) -> Iterator[Figure]:
    """Of whole commands on one thread, with the files in the system's cache."""

    def scoring(name: str) -> Command:
        if name in (PROBING, TRIE):
            return ["query", "-v", "sentence", models[name]]
        return [*HMMTAG, "score", "-m", models[name], "--from", "tokens", "--no-spelling", "-j1"]

    texts = _write([["We", "left", "."]], folder / "short"), _write(test, folder / "test")
    first, whole = (
        race({name: partial(run, scoring(name), text) for name in models}, ROUNDS) for text in texts
    )
    for name, path in models.items():
        yield Figure(f"File: {name}", path.stat().st_size / 1e6, form=MEGABYTES)
    for name, cost in whole.items():
        must, aim = MEMORIES.get(name, (None, None))
        yield Figure(f"Peak memory: {name}", cost.megabytes, "≤", must, aim, MEGABYTES)
    for label, times in ("a first score", first), ("score the held-out text", whole):
        for name, cost in times.items():
            yield Figure(f"Time to {label}: {name}", cost.seconds, form="{:.2f} s")
    ratio = first[TRIGRAM].seconds / first[BIGRAM].seconds
    yield Figure("Time to a first score, order 3 against 2", ratio, "≤", 3, 1, TIMES, False)


def _write(sentences: Sentences, path: Path) -> Path:
    path.write_text("".join(" ".join(words) + "\n" for words in sentences), "utf-8")
    return path
