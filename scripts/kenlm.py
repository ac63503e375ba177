"""KenLM as a peer. It takes part where its `lmplz` and `query` are on the path."""

import re
import shutil
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

from scripts.gold import Sentences

RARE = "<rare>"  # KenLM reserves <unk>, and does not learn its probability from counts
# Its fastest form, and its smallest: a trie with weights of 8 bits and compressed pointers.
FORMS = {"probing": [], "trie": ["-q", "8", "-b", "8", "-a", "22", "-S", "2G", "trie"]}


def installed() -> bool:
    return all(map(shutil.which, ("lmplz", "query")))


def build(sentences: Sentences, order: int, folder: Path) -> Path:
    """A model, in KenLM's fastest form if `build_binary` is there."""
    model = arpa(sentences, order, folder)
    return binary(model, "probing") if shutil.which("build_binary") else model


def arpa(sentences: Sentences, order: int, folder: Path) -> Path:
    model = folder / f"kenlm-{order}.arpa"
    options = ["-o", str(order), "-S", "2G", "-T", str(folder), "--discount_fallback"]
    _run(["lmplz", *options, "--arpa", str(model)], sentences)
    return model


def binary(model: Path, form: str) -> Path:
    """An ARPA file in one of the `FORMS`."""
    _run(
        ["build_binary", *FORMS[form], str(model), str(built := model.with_suffix(f".{form}"))], []
    )
    return built


def with_rare_as_unknown(sentences: Sentences, order: int, folder: Path) -> Path:
    """An ARPA file in which the words seen once are the unknown word, as with `--min-count 2`."""
    counts = Counter(word for words in sentences for word in words)
    known = {word for word, count in counts.items() if count > 1} - {"<s>", "</s>", "<unk>"}
    model = arpa([[w if w in known else RARE for w in words] for words in sentences], order, folder)
    return rename_rare(model, folder / "renamed.arpa")


def rename_rare(model: Path, renamed: Path) -> Path:
    """Let RARE take the place of KenLM's own unknown word."""
    with open(model, "rb") as old, open(renamed, "wb") as new:
        while lines := b"".join(old.readlines(1 << 24)):
            new.write(lines.replace(b"<unk>", b"<unused>").replace(RARE.encode(), b"<unk>"))
    return renamed


def query(model: Path, sentences: Sentences) -> float:
    """The perplexity that KenLM gives."""
    summary = _run(["query", "-v", "summary", str(model)], sentences)
    return float(re.findall(r"Perplexity including OOVs:\s*(\S+)", summary)[0])


def perplexity(train: Sentences, test: Sentences, order: int) -> float | None:
    """With the words seen once or never as one token, which is what `--min-count 2` does."""
    if not installed():
        return None
    counts = Counter(word for words in train for word in words)
    # A word goes by its number, since KenLM would split it at a space or refuse it as <s>.
    names = {word: str(number) for number, word in enumerate(counts) if counts[word] > 1}
    train, test = ([[names.get(w, RARE) for w in words] for words in one] for one in (train, test))
    with tempfile.TemporaryDirectory() as folder:
        return query(build(train, order, Path(folder)), test)


def _run(command: list[str], sentences: Sentences) -> str:
    text = "".join(" ".join(words) + "\n" for words in sentences)
    done = subprocess.run(command, input=text, capture_output=True, encoding="utf-8")
    if done.returncode:
        raise RuntimeError(f"{' '.join(command)} failed:\n{done.stderr}")
    return done.stdout
