"""The columns that a model can give each word. A new one needs only an entry in `SOURCES`."""

from collections.abc import Callable, Collection, Sequence
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from corpora.batch import Batch
from corpora.tagging import NO_FEATURES, Labels, Values
from tagger.base.arrays import IntArray, take
from tagger.base.errors import ModelError
from tagger.models.inference import Decoded, Options, decode
from tagger.models.metadata import Tagset
from tagger.models.morphology import analyse, columns_of

if TYPE_CHECKING:
    from tagger.models.model import Model


class Token(NamedTuple):
    """A word and what a model says of it. None is for what it lacks, or an impossible sentence."""

    word: str
    tag: str | None
    lemma: str | None
    feats: str | None  # as in CoNLL-U: "Number=Plur|Person=3", or "_" for none
    known: bool  # whether training saw the word


class Tagged(NamedTuple):
    """What the columns are made from."""

    model: "Model"
    words: Batch
    found: Decoded
    options: Options


def _tag(tagged: Tagged, wanted: Collection[str]) -> dict[str, Values]:
    return {"tag": labels_of(tagged.model.tagset(tagged.options.tagset), tagged.found.states)}


def _known(tagged: Tagged, wanted: Collection[str]) -> dict[str, Values]:
    return {"known": tagged.model.is_known(tagged.found.ids)}


def _confidence(tagged: Tagged, wanted: Collection[str]) -> dict[str, Values]:
    states, confidence = tagged.found.states, tagged.found.confidence
    assert confidence is not None, "the options must ask for it"
    return {"confidence": np.where(states == 0, np.nan, confidence)}


def _morphology(tagged: Tagged, wanted: Collection[str]) -> dict[str, Values]:
    model, words, found, options = tagged
    given = analyse(model, words, found.states, wanted)
    if feats := given.get("feats"):
        ids = np.where((feats.ids < 0) & (found.states > 0), len(feats.names), feats.ids)
        given["feats"] = Labels(ids.astype(np.int32), [*feats.names, NO_FEATURES])
    if "lemma" in given and options.user_lexicon:
        given["lemma"] = _with_listed_lemmas(tagged, given["lemma"])
    return dict(given)


# Each function gives the columns for which it is listed, or at least those that are wanted.
# Any other name is that of a tagset.
SOURCES: dict[str, Callable[[Tagged, Collection[str]], dict[str, Values]]] = {
    "tag": _tag,
    "lemma": _morphology,
    "feats": _morphology,
    "known": _known,
    "confidence": _confidence,
}
LEARNT = {"lemma": "lemmas", "feats": "features"}  # the columns that only some models have


def require_columns(model: "Model", names: Collection[str]) -> None:
    """Raise `ModelError` if the model cannot give one of these columns."""
    for name in names:
        if name in LEARNT and name not in columns_of(model):
            raise ModelError(
                f"this model has no {LEARNT[name]}. Use -m english, or a language's model such as "
                f"-m german, or train one on a corpus that has {LEARNT[name]}, as CoNLL-U does, "
                "with the refined estimator or the perceptron."
            )
        if name == "confidence":
            model.require_probabilities()
        elif name not in SOURCES:
            model.tagset(name)


def decode_columns(
    model: "Model", words: Batch, options: Options, names: Collection[str] = ()
) -> Decoded:
    """Decode some words, and fill the `columns` of the result with those that are named."""
    found = decode(model, words, options)
    tagged, columns = Tagged(model, words, found, options), dict[str, Values]()
    for name in names:
        if name not in SOURCES:
            columns[name] = labels_of(model.tagset(name), found.states)
        elif name not in columns:
            columns |= SOURCES[name](tagged, names)
    return found._replace(columns=columns) if columns else found


def of_words(values: Values, words: IntArray) -> Values:
    """A column's values for some of its words."""
    return Labels(values.ids[words], values.names) if isinstance(values, Labels) else values[words]


def labels_of(tagset: Tagset, states: IntArray) -> Labels:
    return Labels(take(tagset.tags, states), tagset.names)


def _with_listed_lemmas(tagged: Tagged, lemmas: Labels) -> Labels:
    """The lexicon's lemma for each listed word that has one under the tag that it got."""
    model, words, found, options = tagged
    lexicon, tagset = options.user_lexicon, model.tagset(options.tagset)
    assert lexicon
    listed = lexicon.find(words, tagset)
    tokens = np.flatnonzero((listed.places >= 0) & (found.states > 0))
    tags = tagset.tags[found.states[tokens]]
    pairs, kinds = np.unique(np.c_[listed.places[tokens], tags], axis=0, return_inverse=True)
    names = [lexicon.lemma(listed.words[place], tagset.names[tag]) for place, tag in pairs.tolist()]
    has_one = np.array(list(map(bool, names)), bool)[kinds := kinds.ravel()]
    ids = lemmas.ids.copy()
    ids[tokens[has_one]] = len(lemmas.names) + kinds[has_one]
    return Labels(ids, [*lemmas.names, *names])


def token_columns(model: "Model") -> tuple[str, ...]:
    """The columns of a `Token` that a model can give."""
    return ("tag", *columns_of(model), "known")


def as_tokens(sentences: Sequence[Sequence[str]], found: Decoded) -> list[list[Token]]:
    """Sentences of words, with the columns that were found for them."""
    words = [word for sentence in sentences for word in sentence]
    values = (as_list(found.columns.get(name), len(words)) for name in Token._fields[1:])
    tokens = list(map(Token._make, zip(words, *values, strict=True)))
    bounds = accumulate(map(len, sentences), initial=0)
    return [tokens[first:last] for first, last in pairwise(bounds)]


def as_list(values: Values | None, count: int) -> list[Any]:
    """A column as Python's objects, with None for a token that has no value."""
    if isinstance(values, Labels):
        return np.array([*values.names, None], object)[values.ids].tolist()
    return [None] * count if values is None else values.tolist()
