"""What the base makes of the corrected sentences, as examples to learn from."""

from typing import NamedTuple

import numpy as np

from tagger.base.arrays import Array, FloatArray, IntArray
from tagger.base.hashing import Keys
from tagger.base.tokens import Tokens, join
from tagger.models.corrected import contexts
from tagger.models.corrected.model import Corrections
from tagger.models.corrected.reweighing import Attributes
from tagger.models.interface import Listed
from tagger.models.metadata import Tagset
from tagger.models.model import Model
from tagger.training.corrected.reading import batch_of, differs, is_checked
from tagger.trellis.backward import expect
from tagger.trellis.viterbi import viterbi

CONTEXTS = [*contexts.OF_KIND, *contexts.OF_WORD]
LEAST_POSTERIOR = 1e-9  # of a label that counts as offered


class Offers(NamedTuple):
    """The labels that the base's lattice has for each token, each with its posterior."""

    tokens: Array
    labels: Array
    posteriors: FloatArray


class Examples(NamedTuple):
    state_labels: IntArray  # (states,)
    label_tags: Array  # (labels, tagsets) what each label prints
    offers: Offers
    # The rest have a row for each token.
    words: Keys
    known: Array  # whether the base knows the word
    keys: Keys  # (tokens, contexts)
    best_labels: Array
    best_posteriors: FloatArray  # of the node on the best path
    # The base's own answer stands for the gold one where a token was not checked.
    checked: Array
    gold_states: IntArray  # one that prints the gold tags; 0 in an impossible sentence
    gold_tags: Array  # (tokens, tagsets) -1 where any will do

    def is_right(self, tokens: Array, labels: Array) -> Array:
        """Whether each of some labels prints the tags that its token was given."""
        gold = self.gold_tags[tokens]
        return ((gold < 0) | (gold == self.label_tags[labels])).all(axis=1)


def examples_of(corrections: Corrections, base: Model) -> Examples:
    printed = np.stack([base.tagsets[name].tags for name in corrections.tags], axis=1)
    label_tags, labels = _distinct_rows(printed)
    compiled, count = contexts.compiled(CONTEXTS), len(label_tags)
    text, parts, offers = batch_of(corrections), [], []
    decoder, spans = base.prepare(text, "shortlist"), Tokens()
    spans.look_at(text, decoder.ids)
    attributes = Attributes(base.tagset("native").tags, labels)
    for tokens, lattice in decoder.lattices():
        path, posteriors = viterbi(lattice).path, expect(lattice).posteriors
        described = attributes.keys(lattice, spans, tokens.start + lattice.bounds, compiled)
        parts.append((*described, lattice.states[path], posteriors[path]))

        nodes = np.flatnonzero((posteriors > LEAST_POSTERIOR) & (lattice.states > 0))
        owners = tokens.start + lattice.token_columns.searchsorted(lattice.node_columns[nodes])
        pairs, ids = np.unique(owners * count + labels[lattice.states[nodes]], return_inverse=True)
        offers.append((pairs // count, pairs % count, np.bincount(ids, posteriors[nodes])))
    words, keys, states, best_posteriors = map(np.concatenate, zip(*parts, strict=True))
    checked, given = is_checked(corrections), np.stack(list(corrections.tags.values()), axis=1)
    examples = Examples(
        state_labels=labels,
        label_tags=label_tags,
        offers=Offers(*map(np.concatenate, zip(*offers, strict=True))),
        words=words,
        known=base.is_known(decoder.ids),
        keys=keys,
        best_labels=labels[states],
        best_posteriors=best_posteriors,
        checked=checked,
        gold_states=states,
        gold_tags=np.where(checked[:, None], given, printed[states]),
    )
    wrong = np.flatnonzero(differs(corrections, base, states) & (states > 0))
    examples.gold_states[wrong] = _forced_states(base, corrections, examples, wrong)
    return examples


def _distinct_rows(rows: Array) -> tuple[Array, IntArray]:
    """The distinct rows of numbers from -1 up, in order, and each row's place among them."""
    codes = np.ravel_multi_index(tuple(rows.T + 1), tuple(rows.max(axis=0) + 2))
    _, firsts, places = np.unique(codes, return_index=True, return_inverse=True)
    return rows[firsts], places.astype(np.int32)


def _forced_states(
    base: Model, corrections: Corrections, examples: Examples, tokens: Array
) -> IntArray:
    """The states that the base would choose for some tokens, if it had to give them their tags."""
    if not len(tokens):
        return np.zeros(0, np.int32)
    text, labels = batch_of(corrections), np.arange(1, len(examples.label_tags))
    _, firsts, rows = np.unique(
        np.c_[corrections.word_ids[tokens], examples.gold_tags[tokens]],
        axis=0,
        return_index=True,
        return_inverse=True,
    )
    places = np.full(len(text.starts), -1, np.int32)
    places[tokens] = rows.ravel()
    allowed = np.array([examples.is_right(np.array([one]), labels) for one in tokens[firsts]])
    tagset = Tagset(list(map(str, labels)), examples.state_labels - 1)
    listed = Listed(places, join(text, tokens[firsts]).split("\0")[:-1], allowed, tagset)
    states = base.prepare_listed(text, "shortlist", listed).best_states()[tokens]
    # Where its transitions leave the base no path, any state with those tags will do.
    any_state = np.unique(examples.state_labels, return_index=True)[1][1:]
    return np.where(states > 0, states, any_state[allowed.argmax(axis=1)[places[tokens]]])
