"""What every model offers. A kind of model says only how it fills a lattice."""

import os
import warnings
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from numbers import Integral
from typing import Any, get_args

import numpy as np

from corpora.batch import Batch
from corpora.caching import cached_property
from tagger.base.arrays import Array, FloatArray, IntArray
from tagger.base.errors import ImpossibleWarning, ModelError
from tagger.base.threads import in_order
from tagger.base.tokens import hand_over, pack, unpack
from tagger.models.blocks import Words, blocks, listed
from tagger.models.columns import Token, as_tokens, decode_columns, token_columns
from tagger.models.decoder import Decoder, Narrow, Pruned
from tagger.models.driver import Driver, Drivers
from tagger.models.driver_decoder import DriverDecoder
from tagger.models.file import dumps, loads, save
from tagger.models.inference import THINNED_NOTE, Decoded, Options, fault
from tagger.models.interface import Listed, Purpose
from tagger.models.language.interface import LanguageModel, Steps, warn_of_bounds
from tagger.models.language.scoring import score
from tagger.models.metadata import Tagset
from tagger.models.sampling import draw, likeliest
from tagger.models.segmenter.whole_tokens import decode_tokens
from tagger.models.user_lexicon import Masked
from tagger.models.validation import require


@dataclass(frozen=True, eq=False, repr=False)
class Model(LanguageModel):
    """A hidden Markov model: a tagger, and a `LanguageModel`.

    The tagging methods take the options of `hmmtag tag` as keywords: `tagset`, `decoder`, `exact`,
    `beam`, `keep_mass`, `max_states`, `lexicon` and `jobs`. An impossible sentence gets None for
    each tag, and an `ImpossibleWarning` that says why.
    """

    tagsets: dict[str, Tagset]

    def __post_init__(self) -> None:
        require({"native", self.about.tagset} <= set(self.tagsets), "tagsets")
        require(all(len(one.tags) == self.state_count for one in self.tagsets.values()), "tagsets")

    # What a kind of model supplies.

    def driver(self, purpose: Purpose) -> Driver:
        """A new driver. A model that has none says so, and overrides `prepare`."""
        raise NotImplementedError

    @property
    def has_driver(self) -> bool:
        return False

    def prepare(self, text: Batch, purpose: Purpose) -> Decoder:
        """Look a text's words up, and return the decoder of its sentences."""
        return DriverDecoder(text, self.drivers[purpose])

    def prepare_listed(self, text: Batch, purpose: Purpose, listed: Listed) -> Decoder:
        """`prepare`, where some of the words may take only the tags of a user's lexicon."""
        return Masked(self.prepare(text, purpose), listed)

    @abstractmethod
    def prepare_phrases(self, text: Batch) -> Decoder:
        """The decoder that scores a text whose sentences may each begin anywhere in a sentence."""

    @abstractmethod
    def is_known(self, ids: IntArray) -> Array:
        """Whether training saw each word of `Decoder.ids`."""

    def is_scored(self, ids: IntArray) -> Array:
        """Whether each word has a probability of its own, and is not the unknown-word event."""
        return self.is_known(ids)

    @property
    @abstractmethod
    def vocabulary_size(self) -> int:
        """How many words have a probability of their own."""

    @abstractmethod
    def walker(self, uniform: Callable[[], float]) -> Callable[[], Iterator[tuple[str, int]]]:
        """A function that draws a sentence, as (word, state) pairs, from these random numbers."""

    def continuations(self, text: Batch) -> tuple[list[str], FloatArray]:
        """Every word, the unknown one and the end, with P(each | the one sentence begun)."""
        raise NotImplementedError

    def as_toml(self) -> str:
        raise ModelError(
            f"a {self.about.estimator} model cannot be written as TOML. Name the file .hmm."
        )

    def state_name(self, state: int) -> str:
        native = self.tagsets["native"]
        return native.names[native.tags[state]]

    # What follows from that.

    @property
    def tagger(self) -> "Model":
        return self

    @cached_property
    def learnt_markers(self) -> bool:
        return bool(self.is_scored(self.prepare(pack([["<s>", "</s>"]]), "scoring").ids).any())

    @cached_property
    def drivers(self) -> dict[str, Drivers]:
        return {purpose: Drivers(partial(self.driver, purpose)) for purpose in get_args(Purpose)}

    @property
    def state_count(self) -> int:
        return len(self.tagsets["native"].tags)

    def tagset(self, name: str | None = None) -> Tagset:
        if (found := self.tagsets.get(name or self.about.tagset)) is None:
            raise ModelError(
                f"this model's tags have no mapping to the {name} tagset. "
                f"It can print: {', '.join(self.tagsets)}."
            )
        return found

    def predict(self, sentences: Iterable[Words], **options: Any) -> list[list[str]]:
        """The tags of each sentence."""
        if isinstance(sentences, list) and len(sentences) == 1:
            names = self._direct_names(sentences[0], options)
            if names and (
                tags := self.drivers["shortlist"].run(Driver.tag, sentences[0], names, False)
            ):
                return [tags]
        names = self._names(options.get("tagset"))
        return self._each(
            sentences, options, lambda _, batch, found: unpack(names, found.states, batch.bounds)
        )

    def tag_sents(self, sentences: Iterable[Words], **options: Any) -> list[list[tuple[str, str]]]:
        """Each sentence as (word, tag) pairs."""
        names = self._names(options.get("tagset"))
        return self._each(
            sentences,
            options,
            lambda block, batch, found: unpack(names, found.states, batch.bounds, block),
        )

    def tag(self, words: Words, **options: Any) -> list[tuple[str, str]]:
        """One sentence as (word, tag) pairs."""
        names = self._direct_names(words, options)
        if names and (pairs := self.drivers["shortlist"].run(Driver.tag, words, names, True)):
            return pairs
        return self.tag_sents([words], **options)[0]

    def annotate_sents(self, sentences: Iterable[Words], **options: Any) -> list[list[Token]]:
        """Each sentence as words with their tags, lemmas and features."""
        return self._each(
            sentences, options, lambda block, _, found: as_tokens(block, found), token_columns(self)
        )

    def annotate(self, words: Words, **options: Any) -> list[Token]:
        """One sentence as words with their tags, lemmas and features."""
        return self.annotate_sents([words], **options)[0]

    def confidence(self, words: Words, **options: Any) -> list[tuple[str, float]]:
        """Each word's tag, and the posterior probability of that tag."""
        tags = self.tagset(options.get("tagset")).tags
        names = self._direct_names(words, options)
        if names and (
            direct := self.drivers["shortlist"].run(Driver.confidence, words, names, tags)
        ):
            return direct
        names = self._names(options.get("tagset"))

        def pairs(_: object, batch: Batch, found: Decoded) -> list[Any]:
            assert found.confidence is not None
            (named,) = unpack(names, found.states, batch.bounds)
            return [list(zip(named, found.confidence.tolist(), strict=True))]

        return self._each([words], {**options, "confidence": True}, pairs)[0]

    def k_best(self, words: Words, k: int, **options: Any) -> list[tuple[list[str], float]]:
        """Up to k different tag sequences, best first, each with its best path's log weight."""
        names = np.array(self.tagset(options.get("tagset")).names, object)

        def paths(_: object, batch: Batch, found: Decoded) -> list[Any]:
            assert found.paths is not None
            tags = names[found.paths.tags].reshape(len(found.paths.log_probs), len(batch.starts))
            return [list(zip(tags.tolist(), found.paths.log_probs.tolist(), strict=True))]

        return self._each([words], {**options, "k_best": k}, paths)[0]

    def log_prob(
        self, words: Words, spelling: bool = True, start: bool = True, end: bool = True
    ) -> float:
        """The natural log of a sentence's probability, summed over all its paths."""
        if self.has_driver and type(words) is list and start and end:
            found = self.drivers["scoring"].run(Driver.log_prob, words, spelling)
            if found is not None:
                return found
        return super().log_prob(words, spelling, start, end)

    def steps(self, text: Batch, spelling: bool, start: bool, narrow: Narrow = None) -> Steps:
        decoder = self._prepare_to_score(text, start, narrow)
        if spelling and self.spells:
            spelt, unspelt = decoder.both_log_steps()
        else:
            spelt = unspelt = decoder.log_steps()
        unknown = np.flatnonzero(~self.is_scored(decoder.ids)).astype(np.int32)
        return Steps(spelt, unspelt, unknown, decoder.approximated, partial(fault, self, decoder))

    def _log_steps(self, text: Batch, spelling: bool, start: bool) -> tuple[FloatArray, int]:
        decoder = self._prepare_to_score(text, start)
        return decoder.log_steps(spelling), decoder.approximated

    def _prepare_to_score(self, text: Batch, start: bool, narrow: Narrow = None) -> Decoder:
        self.require_probabilities()
        decoder = self.prepare(text, "scoring") if start else self.prepare_phrases(text)
        return Pruned(decoder, narrow) if narrow else decoder

    def next_words(self, words: Words, k: int = 10) -> list[tuple[str, float]]:
        """The k likeliest words to follow the start of a sentence, with their probabilities.

        "</s>" is the end of the sentence, and "<unk>" is any unknown word.
        """
        if not isinstance(k, Integral) or k < 1:
            raise ValueError(f"k is a whole number, at least 1, not {k!r}")
        text = pack(listed([words]))
        scored = score(self, text, spelling=False)
        warn_of_bounds(scored.approximated)
        if np.isinf(scored.log_steps[:-1]).any():
            why, found = f"the words so far are impossible: {scored.faults[0]}", []
        else:
            why, found = "nothing can follow these words", likeliest(*self.continuations(text), k)
        if not found:
            warnings.warn(why, ImpossibleWarning, stacklevel=2)
        return found

    def sample(
        self,
        n: int = 1,
        seed: int | None = None,
        length: int | None = None,
        tagset: str | None = None,
    ) -> list[list[tuple[str, str]]]:
        """Draw n sentences of (word, tag) pairs, each cut off at `length` words if given."""
        return list(draw(self, n, seed, length, tagset))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model, whole or not at all."""
        save(self, path)

    def __reduce__(self) -> tuple[Any, ...]:
        return loads, (dumps(self),)

    def __repr__(self) -> str:
        about = self.about
        return f"<Model: {about.estimator}, order {about.order}, {about.tagset} tags>"

    @cached_property
    def _state_names(self) -> dict[str | None, list[str | None]]:
        return {}

    def _names(self, tagset: str | None) -> list[str | None]:
        """The tag of each state as a string; None for the boundary."""
        if (names := self._state_names.get(tagset)) is None:
            found = self.tagset(tagset)
            names = np.array([*found.names, None], object)[found.tags].tolist()
            self._state_names[tagset] = names
        return names

    @cached_property
    def _multiwords(self) -> Any:
        segmenter = self.about.segmenter
        return segmenter and segmenter.multiwords

    def _direct_names(self, words: Words, options: dict[str, Any]) -> list[str | None] | None:
        """`_names`, if a driver can take this call as it is.

        One sentence then needs no `Batch` and no `Decoder`, which take longer to make than it takes
        to tag. The driver returns None for anything that needs an explanation or a warning.
        """
        plain = len(options) == ("tagset" in options) and type(words) is list
        if plain and self.has_driver and not self._multiwords:
            return self._names(options.get("tagset"))
        return None

    def _decode(self, batch: Batch, options: Options, columns: Sequence[str]) -> Decoded:
        if not self._multiwords:
            return decode_columns(self, batch, options, columns)
        return decode_tokens(self, self._multiwords, batch, options, columns)

    def _each(
        self,
        sentences: Iterable[Words],
        options: dict[str, Any],
        convert: Callable[[list[Words], Batch, Decoded], list[Any]],
        columns: Sequence[str] = (),
    ) -> list[Any]:
        """Decode blocks of sentences in threads, and convert each to one result per sentence."""
        jobs = options.pop("jobs", None)
        settings = Options(**options)
        results: list[Any] = []
        faults: list[str] = []
        approximated: list[int] = []

        def work(block: list[Words]) -> tuple[list[Any], dict[int, str]]:
            batch = pack(block := listed(block))
            found = self._decode(batch, settings, columns)
            approximated.append(found.approximated)
            return convert(block, batch, found), found.faults

        def use(done: tuple[list[Any], dict[int, str]]) -> None:
            faults.extend(
                f"sentence {len(results) + i + 1} is impossible: {why}"
                for i, why in done[1].items()
            )
            results.extend(done[0])

        in_order(work, use, blocks(sentences, jobs), jobs)
        for message in faults:
            warnings.warn(message, ImpossibleWarning, stacklevel=3)
        if any(approximated):
            warnings.warn(THINNED_NOTE, RuntimeWarning, stacklevel=3)
        return hand_over(results)
