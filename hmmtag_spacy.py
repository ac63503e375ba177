"""Registers the spaCy component `hmmtag`.

spaCy imports this entry point in every program that makes a pipeline. So it is outside the package
`tagger`, a name that the program may have for a module of its own, and it imports that package
only when the component is asked for.
"""

import os
from importlib.util import find_spec
from typing import TYPE_CHECKING

from spacy.language import Language

if TYPE_CHECKING:
    from tagger.integrations.spacy_component import Component

# Each of our packages, and a file that it has.
PACKAGES = {"tagger": "integrations/spacy_component.py", "corpora": "tokenizer/conventions.py"}


@Language.factory(
    "hmmtag",
    default_config={"model": None, "overwrite": True, "lemmas": None, "features": None},
    assigns=["token.tag", "token.pos", "token.lemma", "token.morph"],
    default_score_weights={"tag_acc": 1.0, "pos_acc": 0.0},
)
def make_component(
    nlp: Language,
    name: str,
    model: str | None,
    overwrite: bool = True,
    lemmas: bool | None = None,
    features: bool | None = None,
) -> "Component":
    for package, file in PACKAGES.items():
        _refuse_if_shadowed(package, file)
    from tagger.integrations.spacy_component import Component

    return Component(model, overwrite, name, lemmas=lemmas, features=features, nlp=nlp)


def _refuse_if_shadowed(package: str, file: str) -> None:
    """Look without importing, which would run the other module."""
    if (spec := find_spec(package)) is None:
        return
    folders = list(spec.submodule_search_locations or [])
    if not any(os.path.exists(os.path.join(folder, file)) for folder in folders):
        raise ImportError(
            f"hmmtag's package {package!r} is hidden by {spec.origin or folders[0]}. "
            "Rename that to use the hmmtag component."
        )
