"""Hidden Markov model tagging and language modelling.

>>> import tagger
>>> tagger.load().tag(["The", "dog", "barked", "."])
[('The', 'DET'), ('dog', 'NOUN'), ('barked', 'VERB'), ('.', '.')]
"""

import importlib
from typing import TYPE_CHECKING, Any

from tagger.base.cimports import redirect_if_uncompiled
from tagger.version import VERSION as __version__

if TYPE_CHECKING:
    from tagger.base.errors import ImpossibleWarning, ModelError
    from tagger.evaluation.evaluate import evaluate
    from tagger.integrations.nltk import pos_tag, pos_tag_sents
    from tagger.loading import load
    from tagger.models.columns import Token
    from tagger.models.language.interface import LanguageModel
    from tagger.models.model import Model
    from tagger.text import annotate_text, score_text, tag_text, tokenize
    from tagger.training.table.reestimate import reestimate
    from tagger.training.train import train
    from tagger.training.untagged.train import train_untagged

__all__ = [
    "ImpossibleWarning",
    "LanguageModel",
    "Model",
    "ModelError",
    "Token",
    "__version__",
    "annotate_text",
    "evaluate",
    "load",
    "pos_tag",
    "pos_tag_sents",
    "reestimate",
    "score_text",
    "tag_text",
    "tokenize",
    "train",
    "train_untagged",
]

redirect_if_uncompiled()

# Imported on first use, so that tagging does not wait for the code that trains.
_HOMES = {
    "ImpossibleWarning": "base.errors",
    "LanguageModel": "models.language.interface",
    "Model": "models.model",
    "ModelError": "base.errors",
    "Token": "models.columns",
    "annotate_text": "text",
    "evaluate": "evaluation.evaluate",
    "load": "loading",
    "pos_tag": "integrations.nltk",
    "pos_tag_sents": "integrations.nltk",
    "reestimate": "training.table.reestimate",
    "score_text": "text",
    "tag_text": "text",
    "tokenize": "text",
    "train": "training.train",
    "train_untagged": "training.untagged.train",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'tagger' has no attribute {name!r}")
    found = getattr(importlib.import_module(f"tagger.{_HOMES[name]}"), name)
    globals()[name] = found  # so that `tagger.pos_tag(...)` in a loop does not come here again
    return found


def __dir__() -> list[str]:
    return __all__
