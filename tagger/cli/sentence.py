"""Text that is given as an argument, and not in a file."""

from corpora import DataError
from corpora.formats.plain import Splitter
from tagger.models.inference import Options
from tagger.models.model import Model
from tagger.pipeline.job import SEQUENCE_ESTIMATORS
from tagger.segmenting import conventions_of, segment


def split_argument(
    text: str, model: Model, format: str | None, prose: str, options: Options | None = None
) -> list[list[str]]:
    """Split an argument into sentences. `prose` is its format if nothing calls for another."""
    try:
        data = text.encode()
    except UnicodeEncodeError:
        raise DataError("the sentence is not valid text in this terminal's encoding.") from None
    format = format or _format(text, model, prose)
    conventions = conventions_of(model, options)
    splitter = Splitter(conventions, format, tokenization=model.about.tokenization)
    _, batch = segment(model, splitter.split_text(data), options)
    return batch.sentences()


def _format(text: str, model: Model, prose: str) -> str:
    if model.emits_characters:
        spaced = " " in text.strip() and " " not in model.vocabulary.words  # type: ignore[attr-defined]
        return "tokens" if spaced else "chars"
    return "lines" if model.about.estimator in SEQUENCE_ESTIMATORS else prose
