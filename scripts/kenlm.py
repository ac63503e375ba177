"""KenLM as a peer. It takes part where its `lmplz` and `query` are on the path."""

import re
import shutil
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

from scripts.gold import Sentences

RARE = "<rare>"  # KenLM reserves <unk>, and does not learn its probability from counts


def installed() -> bool:
    return all(map(shutil.which, ("lmplz", "query")))


def build(sentences: Sentences, order: int, folder: Path) -> Path:
    """A model, in KenLM's fastest form if `build_binary` is there."""
    model = folder / f"kenlm-{order}.arpa"
    options = ["-o", str(order), "-S", "2G", "-T", str(folder), "--discount_fallback"]
    _run(["lmplz", *options, "--arpa", str(model)], sentences)
    if shutil.which("build_binary"):
        _run(["build_binary", str(model), str(model := model.with_suffix(".probing"))], [])
    return model


def perplexity(train: Sentences, test: Sentences, order: int) -> float | None:
    """With the words seen once or never as one token, which is what `--min-count 2` does."""
    if not installed():
        return None
    counts = Counter(word for words in train for word in words)
    # A word goes by its number, since KenLM would split it at a space or refuse it as <s>.
    names = {word: str(number) for number, word in enumerate(counts) if counts[word] > 1}
    train, test = ([[names.get(w, RARE) for w in words] for words in one] for one in (train, test))
    with tempfile.TemporaryDirectory() as folder:
        summary = _run(["query", "-v", "summary", str(build(train, order, Path(folder)))], test)
    return float(re.findall(r"Perplexity including OOVs:\s*(\S+)", summary)[0])


def _run(command: list[str], sentences: Sentences) -> str:
    text = "".join(" ".join(words) + "\n" for words in sentences)
    done = subprocess.run(command, input=text, capture_output=True, encoding="utf-8")
    if done.returncode:
        raise RuntimeError(f"{' '.join(command)} failed:\n{done.stderr}")
    return done.stdout
