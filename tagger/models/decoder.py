"""The decoder: the one interface between a model and the algorithms.

A kind of model need only say what a text's lattice is. Every other method has a default, which
runs an algorithm of `tagger.trellis` over that lattice. A decoder that knows a faster way overrides
the method, and must then give what the default gives.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from corpora.batch import Batch
from corpora.tagging import Paths
from tagger.base.arrays import FloatArray, IntArray, offsets
from tagger.base.errors import MAX_SIZE, TooLargeError
from tagger.trellis import posterior
from tagger.trellis.backward import expect
from tagger.trellis.forward import forward
from tagger.trellis.kbest import k_best
from tagger.trellis.lattice import Lattice
from tagger.trellis.viterbi import viterbi

# A lattice of several sentences has about this many nodes, so that it is read back from the cache.
SLICE_NODES = 40_000
SLICE_SIZE = 8_000_000  # and at most this many nodes or edges

Narrow = Callable[[Lattice], Lattice] | None  # rules some nodes out


class DeadEnd(NamedTuple):
    """Where every path through an impossible sentence stops."""

    place: int  # of the first token that no path reaches; the length if only the end fails
    reached: IntArray  # the states just before it; none at the start
    emitters: IntArray  # the states that can emit it


class Decoder(ABC):
    """Runs the algorithms over one text, whose words a model has looked up.

    Wherever a method takes `tags`, that is the number of the tag that each state prints: (states,).
    """

    def __init__(self, text: Batch, ids: IntArray) -> None:
        self.text = text
        self.ids = ids  # (tokens,) in the model's vocabulary, or -1

    @abstractmethod
    def lattice(self, bounds: IntArray, limit: int = MAX_SIZE) -> Lattice:
        """The lattice of the sentences with these bounds, which are a slice of the text's.

        Raises `TooLargeError` if it would have more than `limit` nodes or edges.
        """

    def with_spellings(self, lattice: Lattice, start: int) -> Lattice:
        """Charge unknown words for their spellings, in a lattice that starts at token `start`."""
        return lattice

    @property
    def approximated(self) -> int:
        """How many sentences so far had so many paths that the unlikeliest were left out."""
        return 0

    def lattices(self) -> Iterator[tuple[slice, Lattice]]:
        """Lattices for the whole text, a few sentences at a time, each with its tokens' places."""
        bounds, first, tokens = self.text.bounds, 0, SLICE_NODES // 4
        while first < len(bounds) - 1:
            start = int(bounds[first])
            last = max(first + 1, int(bounds.searchsorted(start + tokens, "right")) - 1)
            last = min(last, first + tokens)
            try:
                limit = SLICE_SIZE if last > first + 1 else MAX_SIZE
                lattice = self.lattice(bounds[first : last + 1], limit)
            except TooLargeError:
                if last == first + 1:
                    raise
                tokens = max(int(bounds[last] - start) // 3, 1)
                continue
            yield slice(start, start + lattice.tokens), lattice
            fitting = SLICE_NODES * (lattice.tokens + lattice.sentences) // lattice.nodes
            first, tokens = last, min(fitting, 2 * tokens) + 1

    def best_states(self) -> IntArray:
        """Each token's state on its sentence's best path; 0 throughout an impossible sentence."""
        states = np.zeros(len(self.ids), np.int32)
        for tokens, lattice in self.lattices():
            states[tokens] = lattice.states.take(viterbi(lattice).path)  # node -1 is a boundary
        return states

    def confident_states(self, tags: IntArray, by_posterior: bool) -> tuple[IntArray, FloatArray]:
        """Each token's state, and the posterior probability of that state's tag.

        The state is that on the best path, or `by_posterior` the likeliest of the likeliest tag.
        """
        states, confidence = np.zeros(len(self.ids), np.int32), np.zeros(len(self.ids))
        for tokens, lattice in self.lattices():
            node_tags, posteriors = tags.take(lattice.states), expect(lattice).posteriors
            if by_posterior:
                nodes = posterior.likeliest(lattice, posteriors, node_tags)
            else:
                nodes = viterbi(lattice).path
            states[tokens], chosen = lattice.states.take(nodes), node_tags[nodes]
            confidence[tokens] = posterior.confidence(lattice, posteriors, node_tags, chosen)
        return states, confidence

    def k_best(self, tags: IntArray, k: int) -> tuple[IntArray, Paths]:
        """The `best_states`, and up to k different tag sequences for each sentence."""
        states, parts = np.zeros(len(self.ids), np.int32), []
        for tokens, lattice in self.lattices():
            best = viterbi(lattice)
            states[tokens] = lattice.states.take(best.path)
            parts.append(k_best(lattice, best, tags.take(lattice.states), k))
        none = np.zeros(0, np.int32)
        return states, Paths(
            offsets(np.concatenate([none, *(np.diff(part.bounds) for part in parts)])),
            np.concatenate([np.zeros(0), *(part.log_probs for part in parts)]),
            np.concatenate([none, *(part.tags for part in parts)]),
        )

    def log_steps(self, spelling: bool = False) -> FloatArray:
        """log P(a token or an end | all before it in its sentence): (tokens + sentences,).

        Without `spelling`, an unknown word takes the whole unknown-word event.
        """
        steps = [np.zeros(0)]
        for tokens, lattice in self.lattices():
            spelt = self.with_spellings(lattice, tokens.start) if spelling else lattice
            steps.append(forward(spelt).log_scales[1:])
        return np.concatenate(steps)

    def both_log_steps(self) -> tuple[FloatArray, FloatArray]:
        """`log_steps` with spellings and without, from one set of lattices."""
        spelt, unspelt = [np.zeros(0)], [np.zeros(0)]
        for tokens, lattice in self.lattices():
            spelt.append(forward(self.with_spellings(lattice, tokens.start)).log_scales[1:])
            unspelt.append(forward(lattice).log_scales[1:])
        return np.concatenate(spelt), np.concatenate(unspelt)

    def dead_end(self, sentence: int) -> DeadEnd:
        """Where the paths stop in the impossible sentence with this number."""
        lattice = self.lattice(self.text.bounds[sentence : sentence + 2])
        alive, columns = viterbi(lattice).log_deltas > -np.inf, lattice.node_columns
        place = int(columns[alive].max())
        emits = (columns == place + 1) & (lattice.log_emissions > -np.inf)
        return DeadEnd(place, lattice.states[alive & (columns == place)], lattice.states[emits])


class Wrapper(Decoder):
    """Another decoder's lattices, with none of its fast paths. A subclass changes the lattices."""

    def __init__(self, inner: Decoder) -> None:
        super().__init__(inner.text, inner.ids)
        self.inner = inner

    def lattice(self, bounds: IntArray, limit: int = MAX_SIZE) -> Lattice:
        return self.inner.lattice(bounds, limit)

    def with_spellings(self, lattice: Lattice, start: int) -> Lattice:
        return self.inner.with_spellings(lattice, start)

    @property
    def approximated(self) -> int:
        return self.inner.approximated


class Pruned(Wrapper):
    """Decodes within a beam."""

    def __init__(self, inner: Decoder, narrow: Callable[[Lattice], Lattice]) -> None:
        super().__init__(inner)
        self.narrow = narrow

    def lattice(self, bounds: IntArray, limit: int = MAX_SIZE) -> Lattice:
        return self.narrow(self.inner.lattice(bounds, limit))

    def dead_end(self, sentence: int) -> DeadEnd:
        return self.inner.dead_end(sentence)  # pruning makes no sentence impossible
