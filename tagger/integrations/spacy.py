"""The spaCy component `hmmtag`. spaCy finds it by entry point, or when this module is imported."""

from hmmtag_spacy import make_component
from tagger.integrations.spacy_component import Component

__all__ = ["Component", "make_component"]
