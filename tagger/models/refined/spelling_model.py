"""P(spelling | state) for a word that is not in the vocabulary, whatever its bytes.

A word is written as symbols: its shape, then its bytes from last to first with the capitals that
the shape implies made small, then an end. No two words are written alike.

    Walking  →  CAPITAL g n i k l a w END

An n-gram model of those symbols gives P(word | shape). What a state knows of a word is mostly its
shape and its ending, and these come first. So a word's *head* is the longest of some common
beginnings that it has, such as `CAPITAL g n i`, and each state has its own distribution of heads:

    P(word | state) = P(head | state) · P(word | shape) / Z(head)

Z(head) is what the n-gram model gives to all the unknown words with that head.
"""

from dataclasses import dataclass

import numpy as np

from corpora.batch import Batch
from corpora.caching import cached_property
from tagger.base.arrays import Array, FloatArray, IntArray, offsets
from tagger.base.displacement import SHORT_LOOK_BACK, displace
from tagger.base.tokens import keys_of
from tagger.models.refined.speller import OUTCOMES, SYMBOLS, WHOLE_EVENT, Automaton, Speller
from tagger.models.validation import check, require


@dataclass(frozen=True, eq=False)
class SpellingModel:
    """The n-grams form a tree, in which a node's children add a symbol to it.

    Nodes are numbered level by level. Node 0 is the empty n-gram and node 1 + s is the symbol s.
    """

    symbols: IntArray  # (nodes,) the last of each n-gram
    costs: IntArray  # (nodes,) of that symbol after the others
    child_counts: IntArray  # (nodes,)
    backoff_costs: IntArray  # (nodes with children,) of a symbol that is none of the children
    heads: IntArray  # (heads,) nodes; the shapes come first
    states: IntArray  # (states,) those that emit unknown words
    log_ratios: Array  # (heads · states,) float32: log P(head | state) − log Z(head)

    def __post_init__(self) -> None:
        what, nodes = "spellings", len(self.symbols)
        check(what, self.symbols, np.int32, None, 0, SYMBOLS)
        check(what, self.costs, np.int32, nodes, 0, 1 << 20)
        check(what, self.child_counts, np.int32, nodes, 0, SYMBOLS + 1)
        parents = np.flatnonzero(self.child_counts)
        check(what, self.backoff_costs, np.int32, len(parents), 0, 1 << 20)
        require(nodes > SYMBOLS and self.child_counts[0] == SYMBOLS, what)
        require((self.symbols[1 : SYMBOLS + 1] == np.arange(SYMBOLS)).all(), what)
        require(self.child_counts.sum() == nodes - 1, what)
        require((offsets(self.child_counts)[parents] >= parents).all(), what)  # children come later
        check(what, self.heads, np.int32, None, 1, nodes)
        require(self.heads[:4].tolist() == list(range(1 + OUTCOMES, 1 + SYMBOLS)), what)
        check(what, self.states, np.int32, None, 0)
        check(what, self.log_ratios, np.float32, len(self.heads) * len(self.states), -1e4, 1e4)

    @cached_property
    def automaton(self) -> Automaton:
        """The tree's rows, interlocked. `speller.py` says what an arc's four numbers are."""
        nodes, symbols, back_off = len(self.symbols), self.symbols[1:], SYMBOLS
        parents = np.flatnonzero(self.child_counts)
        degrees = self.child_counts[parents]
        columns = np.insert(symbols, offsets(degrees)[1:], back_off)
        bases = displace(offsets(degrees + 1), columns, SHORT_LOOK_BACK)
        node_bases, node_heads = np.full((2, nodes), -1, np.int32)
        node_bases[parents], node_heads[self.heads] = bases, np.arange(len(self.heads))

        arcs, owners = np.full((bases.max() + back_off + 1, 4), -1, np.int32), bases.repeat(degrees)
        require(np.bincount(owners + symbols).max() == 1, "spellings")  # no two children are alike
        arcs[owners + symbols] = np.transpose(
            [owners, self.costs[1:], node_bases[1:], node_heads[1:]]
        )
        arcs[bases + back_off, 1] = self.backoff_costs
        state_places = np.full(self.states.max(initial=0) + 1, -1, np.int32)
        state_places[self.states] = np.arange(len(self.states))
        result = Automaton(arcs.ravel(), bases[0], state_places, self)
        result.link_suffixes(owners.data, symbols.data)
        return result

    def spell(self, words: Batch) -> tuple[FloatArray, IntArray]:
        """log P(word | shape) and the head, for each token."""
        return Speller(self.automaton, np.zeros(0, bool)).spell_all(words)

    def log_probs(self, words: Batch) -> FloatArray:
        """log P(word | state): (tokens, states)."""
        log_probs, heads = self.spell(words)
        table = log_probs[:, None] + self.log_ratios.reshape(len(self.heads), -1)[heads]
        table[keys_of(words) == WHOLE_EVENT] = 0.0
        return table
