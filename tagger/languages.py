"""A language's model: trained from its treebank on first use, and kept in the cache."""

import hashlib
from pathlib import Path

import corpora
from corpora.io.atomic import atomic
from corpora.named import ud
from corpora.named.sources import cache_home
from corpora.named.treebanks import PREFIX, Treebank
from tagger.models import file
from tagger.version import VERSION


def cached_path(treebank: Treebank) -> Path:
    """Where the model is, or will be.

    A user's copy of a treebank may be of any release, so its model is named after its files.
    """
    if not (folder := ud.users_copy(treebank)):
        return _published_path(treebank)
    files = [path.resolve() for path in ud.files_in(folder, "train")]
    stamps = [(str(path), path.stat().st_size, path.stat().st_mtime_ns) for path in files]
    stamp = hashlib.sha256(repr(stamps).encode()).hexdigest()[:16]
    return _published_path(treebank).with_name(f"{treebank.name}-{stamp}.hmm")


def model_file(treebank: Treebank, notify: ud.Notify, bars: ud.Bars) -> Path:
    """The file of a treebank's model, which is trained now if the cache lacks it."""
    path = cached_path(treebank)
    if not path.exists():
        waiting = f"Waiting for another process, which is training {treebank.name}."
        with ud.working_in(path.parent, lambda: notify(waiting)):
            if not path.exists():
                _train(treebank, path, notify, bars)
    return path


def _published_path(treebank: Treebank) -> Path:
    folder = cache_home() / "models" / f"{VERSION}-format-{file.VERSION}" / treebank.name
    return folder / f"{treebank.name}-{treebank.release}.hmm"


def _train(treebank: Treebank, path: Path, notify: ud.Notify, bars: ud.Bars) -> None:
    from corpora.named.download import blob_id
    from tagger.training.train import train

    if folder := ud.users_copy(treebank):
        notify(f"Reading {treebank.name} from {folder}")
        notify(f"Its licence is {treebank.terms}.")
    files = ud.files(treebank, "train", notify, bars)
    with bars(f"Training {treebank.name}", " steps") as progress:
        corpus = corpora.load(PREFIX + treebank.name, "train", notify=notify)
        notify(f"Training on its {len(corpus.word_ids):,} words, this once. The model is {path}")
        data = file.dumps(train(corpus, "perceptron", progress=progress))
    paths = [path]
    # A copy of the published release gives the published model, which then needs no HMMTAG_UD.
    published = {blob for name, blob in treebank.files if "-ud-train" in name}
    if folder and set(map(blob_id, files)) == published:
        paths.append(_published_path(treebank))
    for one in paths:
        with atomic(one) as output:
            output.write(data)
