"""One sentence's lattice, with what each algorithm finds at each node, as data."""

import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from corpora import DataError
from tagger.base.arrays import Array
from tagger.base.tokens import pack
from tagger.evaluation.unknown_words import Clues, clues, refined_part
from tagger.models.corrected.model import CorrectedModel
from tagger.models.inference import THINNED_NOTE, Options, decode, prepare_to_tag
from tagger.models.model import Model
from tagger.models.table.machine import END, START
from tagger.models.table.model import TableModel
from tagger.trellis.backward import backward_table, expect
from tagger.trellis.forward import forward_table
from tagger.trellis.kbest import k_best
from tagger.trellis.lattice import Lattice
from tagger.trellis.viterbi import viterbi

MAX_TOKENS = 1000
# Nodes shown for each word, besides those that a path or a back-pointer needs. A table model gets
# more, because its figures are there to be checked by hand.
SHOWN, SHOWN_IN_TABLES = 5, 12


class Node(NamedTuple):
    """In a perceptron's lattice, each `log_` value is a plain weight."""

    name: str  # its state, after as much of the history as every path to it shares
    tag: str
    back: int | None  # the back-pointer: a place among the nodes of the column before
    log_transition: float  # along the back-pointer
    log_emission: float
    log_viterbi: float
    log_forward: float  # this and the next two are NaN where the model has no probabilities
    log_backward: float
    posterior: float  # NaN in an impossible sentence too


class Column(NamedTuple):
    word: str
    nodes: list[Node]  # those that are shown
    tags: dict[str, float]  # their tags, each with its posterior over all the column's nodes
    left_out: int  # how many more nodes some path reaches
    unreached: int  # how many more there are besides


class Path(NamedTuple):
    tags: list[str]
    places: list[int]  # its node in each column, the start and the end included
    log_weight: float


@dataclass(frozen=True)
class Explanation:
    model: Model
    columns: list[Column]  # the start, each token, and the end
    paths: list[Path]  # the best, then the best with other tags; fewer if there are no more
    fault: str | None  # why the sentence is impossible
    unknown: list[int]  # tokens
    clues: dict[int, Clues]  # by token
    listed: list[int]  # tokens that the user's lexicon limits

    @property
    def words(self) -> list[str]:
        return [column.word for column in self.columns[1:-1]]

    @property
    def by_hand(self) -> bool:
        """Whether every figure can be worked out from the model's tables."""
        return isinstance(self.model, TableModel)

    @property
    def plain_weights(self) -> bool:
        """Whether its figures are weights that add, and not probabilities that multiply."""
        return self.model.about.estimator == "perceptron" or isinstance(self.model, CorrectedModel)


def explain(
    model: Model,
    words: Sequence[str],
    tagset: str | None = None,
    lexicon: Mapping[str, Sequence[str]] | None = None,
) -> Explanation:
    """Explain the tags that `model.tag` gives."""
    if not words:
        raise DataError("the sentence is empty.")
    if len(words) > MAX_TOKENS:
        raise DataError(
            f"the sentence has {len(words):,} tokens, and at most {MAX_TOKENS:,} can be explained."
        )
    text, options = pack([words]), Options(tagset=tagset, lexicon=lexicon)
    decoder = prepare_to_tag(model, text, options)
    lattice = decoder.lattice(text.bounds)
    if decoder.approximated:
        warnings.warn(THINNED_NOTE, RuntimeWarning, stacklevel=2)
    solved = _Solved(model, lattice, tagset)
    routes = solved.routes()
    shown = solved.shown([nodes for nodes, _ in routes])
    columns = [solved.column(i, word, shown) for i, word in enumerate([START, *words, END])]
    paths = [
        Path(
            [solved.tag(node) for node in nodes[1:-1]],
            [among.index(node) for among, node in zip(shown, nodes, strict=True)],
            log_weight,
        )
        for nodes, log_weight in routes
    ]
    found = {}
    if routes and (hmm := refined_part(model)):
        found = clues(hmm, text, lattice.states[solved.best.path].tolist(), solved.tagset)
    fault = None if routes else decode(model, text, options).faults[0]
    unknown = np.flatnonzero(~model.is_known(decoder.ids)).tolist()
    listed = []
    if options.user_lexicon:
        listed = np.flatnonzero(options.user_lexicon.find(text, solved.tagset).places >= 0).tolist()
    return Explanation(model, columns, paths, fault, unknown, found, listed)


class _Solved:
    """The lattice of one sentence, with what each algorithm finds as an array by node."""

    def __init__(self, model: Model, lattice: Lattice, tagset: str | None) -> None:
        self.model, self.lattice, self.tagset = model, lattice, model.tagset(tagset)
        self.tags = self.tagset.tags[lattice.states]
        self.state_name = (refined_part(model) or model).state_name
        self.best = viterbi(lattice)
        self.reached = self.best.log_deltas > -np.inf
        self.log_alphas = self.log_betas = self.posteriors = np.full(len(self.tags), np.nan)
        self.merits = self.best.log_deltas  # what ranks the nodes of a column
        if not model.has_probabilities:
            return
        self.log_alphas, self.log_betas = forward_table(lattice), backward_table(lattice)
        if self.reached[-1]:
            self.merits = self.posteriors = expect(lattice).posteriors

    def tag(self, node: int) -> str:
        return self.tagset.names[self.tags[node]] if self.tags[node] >= 0 else ""

    def routes(self) -> list[tuple[list[int], float]]:
        """The nodes and the log weight of the best path, and of the best with other tags."""
        if not self.reached[-1]:
            return []
        lattice, found = self.lattice, [self.best]
        sequences = k_best(lattice, self.best, self.tags, 2).tags.reshape(-1, lattice.tokens)
        for tags in sequences[(sequences != self.tags[self.best.path]).any(axis=1)][:1]:
            # k-best gives only tags. The nodes are the best path among those with these tags.
            agrees = self.tags == np.array([-1, *tags, -1])[lattice.node_columns]
            log_emissions = np.where(agrees, lattice.log_emissions, -np.inf)
            found.append(viterbi(replace(lattice, log_emissions=log_emissions)))
        end = len(self.tags) - 1
        return [([0, *one.path.tolist(), end], float(one.log_probs[0])) for one in found]

    def shown(self, routes: list[list[int]]) -> list[list[int]]:
        """Each column's best nodes, those on the routes, and those that back-pointers lead to."""
        most = SHOWN_IN_TABLES if isinstance(self.model, TableModel) else SHOWN
        result: list[list[int]] = [[]]
        for column in reversed(range(self.lattice.tokens + 2)):
            nodes = self._nodes(column)
            states = self.lattice.states[nodes]
            if len(nodes) > most or len(np.unique(states)) < len(nodes):
                nodes = nodes[
                    self.reached[nodes]
                ]  # without a path, a node has no history to name it
            ranked = nodes[np.lexsort((-self.best.log_deltas[nodes], -self.merits[nodes]))]
            needed = [self.best.back[node] for node in result[-1] if self.reached[node]]
            needed += [route[column] for route in routes]
            order = nodes if self.model.about.estimator == "handwritten" else ranked
            result.append(order[np.isin(order, [*ranked[:most], *needed])].tolist())
        return result[:0:-1]

    def column(self, column: int, word: str, shown: list[list[int]]) -> Column:
        nodes = self._nodes(column)
        names = self._names(column, shown[column]) if self.tags[nodes[0]] >= 0 else [word]
        figures = [self.lattice.log_emissions, self.best.log_deltas]
        figures += [self.log_alphas, self.log_betas, self.posteriors]
        described = []
        for name, node in zip(names, shown[column], strict=True):
            back, log_transition = None, -np.inf
            if column and self.reached[node]:
                back = shown[column - 1].index(self.best.back[node])
                sources, log_transitions = self._edges(column, node)
                log_transition = log_transitions[sources == self.best.back[node]].max()
            values = (float(figure[node]) for figure in figures)
            described.append(Node(name, self.tag(node), back, float(log_transition), *values))
        live = [node for node in shown[column] if self.reached[node]]
        tags = {
            self.tag(node): float(self.posteriors[nodes][self.tags[nodes] == self.tags[node]].sum())
            for node in live
        }
        left_out = int(self.reached[nodes].sum()) - len(live)
        return Column(word, described, tags, left_out, len(nodes) - len(described) - left_out)

    def _nodes(self, column: int) -> Array:
        return np.arange(*self.lattice.columns[column : column + 2])

    def _edges(self, column: int, node: int) -> tuple[Array, Array]:
        """The source and the log weight of each edge into a node."""
        lattice = self.lattice
        edges = slice(lattice.first_edges[node], lattice.last_edges[node])
        return lattice.columns[column - 1] + lattice.sources[edges], lattice.log_transitions[edges]

    def _names(self, column: int, nodes: list[int]) -> list[str]:
        """Names that tell some nodes of a column apart."""
        length = self.model.about.order - 1
        names = [" ".join(self._history(column, node, length)) for node in nodes]
        if isinstance(self.model, TableModel) and len(set(names)) < len(names):  # arcs emit
            names = [">".join(self._history(column, node, length + 1)) for node in nodes]
        seen: Counter[str] = Counter()
        for i, name in enumerate(names):  # a word read in two ways can be in one state twice
            seen[name] += 1
            names[i] += f"#{seen[name]}" * (seen[name] > 1)
        return names

    def _history(self, column: int, node: int, length: int) -> list[str]:
        """The last states, up to `length` of them, that all the paths to a node have in common."""
        history: list[str] = []
        nodes = np.array([node])
        while len(states := np.unique(self.lattice.states[nodes])) == 1:
            history.insert(0, self.state_name(int(states[0])) if column else START)
            if len(history) == length or not column:
                break
            edges = (self._edges(column, one) for one in nodes)
            nodes = np.unique(np.concatenate([ends[weights > -np.inf] for ends, weights in edges]))
            nodes, column = nodes[self.reached[nodes]], column - 1
        return history
