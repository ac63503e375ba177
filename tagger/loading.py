"""`load`: from whatever names a model, to its file, to the model."""

import os
from typing import TYPE_CHECKING, Any

from tagger.base.errors import ModelError
from tagger.models import file, opening
from tagger.models.language.interface import LanguageModel
from tagger.models.model import Model

if TYPE_CHECKING:
    from corpora.named.treebanks import Treebank
    from corpora.named.ud import Bars, Notify
    from tagger.models.language.mixture_file import Part

Name = str | os.PathLike[str] | None

BUNDLED = {**file.NAMED, "en": file.NAMED["english"]}


def load(
    path: Name = None, notify: "Notify | None" = None, bars: "Bars | None" = None
) -> Model | Any:
    """Open a model: a file, a bundled one ("english", or by default "brown"), or a language's.

    An ARPA or KenLM file, or a mixture, gives a `LanguageModel`, which scores but has no tags.

    A language is named as in "welsh", "cy" or "Welsh-CCG". Its first use downloads its treebank and
    trains the model. `notify` is told of that, and by default the logger "hmmtag" is.
    """
    found = locate(path, notify, bars)
    try:
        return _open(found, notify, bars)
    except ModelError:
        if not treebank_of(path) or not os.access(found, os.R_OK | os.W_OK):
            raise
    (notify or _log)(f"{found} is damaged, and will be trained again.")
    os.remove(found)
    return _open(locate(path, notify, bars), notify, bars)


def as_tagger(model: LanguageModel, name: Name = None) -> Model:
    """The model, if it is an HMM; else an error that says what it can do."""
    if not isinstance(model, Model):
        raise ModelError(
            f"{os.fspath(name or 'this model')} has no tags, and can only give probabilities. "
            "Use it with score, filter, mix or info."
        )
    return model


def locate(name: Name = None, notify: "Notify | None" = None, bars: "Bars | None" = None) -> str:
    """The file that `load` opens. A file comes before a model of the same name."""
    if not _is_name(name):
        return file.locate(name)
    assert isinstance(name, str)
    if name.lower() in BUNDLED:
        return BUNDLED[name.lower()]

    from corpora.named import treebanks, ud  # late: a file or a bundled model needs none of these
    from tagger.languages import model_file

    if treebank := ud.find(name):
        return str(model_file(treebank, notify or _log, bars or ud.no_bars))
    if os.path.isdir(name):
        return name
    close = treebanks.nearest(name, (*BUNDLED, *ud.in_users_folder(), *filter(_is_model, _here())))
    raise ModelError(
        f"{name}: cannot read the model: No such file or language. "
        + (f"Did you mean {close}? " if close else "")
        + "`hmmtag train` makes one, the bundled ones are brown and english, "
        "and `hmmtag languages` lists the languages."
    )


def files_of(name: Name, within: tuple[str, ...] = ()) -> list[str]:
    """Every file that `load` would read, so that no output replaces one. Nothing is trained."""
    if not _is_name(name):
        path = file.locate(name)
        parts = [] if os.path.realpath(path) in within else _parts(path) or []
        within += (os.path.realpath(path),)
        return [path, *(one for part in parts for one in files_of(part.model, within))]
    if str(name).lower() in BUNDLED:
        return [BUNDLED[str(name).lower()]]
    from tagger.languages import cached_path

    return [str(cached_path(treebank))] if (treebank := treebank_of(name)) else []


def treebank_of(name: Name) -> "Treebank | None":
    """The treebank whose model this names, if it names no file and no bundled model."""
    if not _is_name(name) or str(name).lower() in BUNDLED:
        return None
    from corpora.named import ud

    return ud.find(str(name))


def _open(
    path: str, notify: "Notify | None", bars: "Bars | None", within: tuple[str, ...] = ()
) -> LanguageModel:
    """The model in a file, of whichever kind. `within` are the mixtures that it is a part of."""
    if parts := _parts(path):
        from tagger.models.language.mixture import Mixture

        if os.path.realpath(path) in within:
            raise ModelError(f"{path}: a mixture cannot be a part of itself.")
        within += (os.path.realpath(path),)
        try:
            models = [_open(locate(one, notify, bars), notify, bars, within) for one, _ in parts]
            return Mixture.of([str(one) for one, _ in parts], models, [one for _, one in parts])
        except ModelError as error:
            raise ModelError(f"{path}: {error}") from None
    if _is_another_format(path):
        from tagger.models.language.kenlm_model import KenLM, count_unigrams

        if (unigrams := count_unigrams(path)) is not None:
            return KenLM.open(path, unigrams)
    return opening.load(path)


def _parts(path: str) -> "list[Part] | None":
    """The parts of the mixture in a file, if it holds one."""
    if not path.lower().endswith(".toml") or not os.path.isfile(path):
        return None
    from tagger.models.language.mixture_file import read_parts

    return read_parts(path)


def _is_another_format(path: str) -> bool:
    """Whether this is a file that hmmtag did not write. A pipe is not, as it is read only once."""
    if not os.path.isfile(path) or not os.access(path, os.R_OK) or path.lower().endswith(".toml"):
        return False
    with open(path, "rb") as opened:
        return opened.read(len(file.MAGIC)) != file.MAGIC


def _is_name(name: Name) -> bool:
    """Whether this could name a model that is no file. A folder is no model, so it hides none."""
    if not isinstance(name, str) or os.path.dirname(name) or "." in name:
        return False
    return os.path.isdir(name) or not os.path.lexists(name)


def _here() -> list[str]:
    return os.listdir() if os.access(os.curdir, os.R_OK) else []


def _is_model(name: str) -> bool:
    return name.endswith(".hmm")


def _log(note: str) -> None:
    import logging

    logging.getLogger("hmmtag").warning(note)
