"""What `--max-size` costs in accuracy, for `make tradeoffs`."""

import os
import tempfile

import corpora
import tagger
from scripts.figures import markdown

SHARES = (0.75, 0.5, 0.35)  # of the whole model's size


def size_budget(train: corpora.Corpus, dev: corpora.Corpus) -> str:
    """The refined bigram, whole and then pruned."""
    models = [tagger.train(train, tagset="universal")]
    for share in SHARES:
        try:
            size = int(share * _size(models[0]))
            models.append(tagger.train(train, tagset="universal", max_size=size))
        except corpora.DataError:  # a small corpus's model cannot shrink so far
            break
    rows = []
    for model in models:
        found = tagger.evaluate(model, dev, perplexity=True)
        sizes = (
            f"{_size(model) / 1e6:.2f} MB",
            f"{model.vocabulary_size:,}",
            f"{model.state_count:,}",
        )
        rows.append([*sizes, f"{found.accuracy:.2%}", f"{found['bits_per_byte']:.3f}"])
    return markdown(["File", "Words", "States", "Accuracy", "Bits per byte"], rows)


def _size(model: tagger.Model) -> int:
    with tempfile.TemporaryDirectory() as folder:
        model.save(path := os.path.join(folder, "model.hmm"))
        return os.path.getsize(path)
