"""The refined model's emissions: counts, a share from the guesser, and the unknown-word event."""

import numpy as np

from tagger.models.hashing import combine, intern
from tagger.models.lexicon import Lexicon
from tagger.models.spans import offsets
from tagger.training.counts import Counts
from tagger.training.guesser import train_guesser

GUESSED_COUNT = 29  # a word seen at most this often may take tags that it was not seen with
DISCOUNT = 0.5  # taken from each count of a word in an open state
GUESS_ONCE, GUESS_MORE = 0.125, 0.3  # the count that the guesser shares out, by the word's own
GUESS_RATIO = 50.0  # among the tags within this factor of its best
UNKNOWN_COUNT = 1.1  # of the unknown-word event, for each word that a state emitted once
UNKNOWN_COVERAGE = 0.96  # of those words; the other states never emit it, to keep scoring fast
FEWEST_UNKNOWN = 24  # states
SHORTLIST = 0.003  # a state with less of a word than this share of its best is left out in tagging


def train_lexicon(counts: Counts, min_count: int, clitics: list[str]) -> Lexicon:
    word_count, state_count = len(counts.word_counts), len(counts.state_tags)
    is_open = counts.state_owners < 0
    seen = counts.pair_counts - DISCOUNT * is_open[counts.pair_states]

    first = int(counts.rare(GUESSED_COUNT).argmax())
    guesser, features = train_guesser(counts, first)
    guesses = guesser.probabilities(features, counts.capitals[first:], GUESS_RATIO)
    guessed_words = np.repeat(np.arange(first, word_count), guesses.ends - guesses.starts)
    guessed = np.exp(guesses.log_weights) * np.where(
        counts.word_counts[guessed_words] == 1, GUESS_ONCE, GUESS_MORE
    )

    once = counts.rare(1)[counts.pair_words]
    novelty = np.bincount(counts.pair_states[once], minlength=state_count)
    order = np.argsort(-novelty, kind="stable")[: np.count_nonzero(novelty)]
    needed = np.searchsorted(novelty[order].cumsum(), UNKNOWN_COVERAGE * novelty.sum()) + 1
    unknown_states = order[: max(needed, FEWEST_UNKNOWN)]

    words = np.concatenate(
        [counts.pair_words, guessed_words, np.full(len(unknown_states), word_count)]
    )
    states = np.concatenate([counts.pair_states, guesser.states[guesses.states], unknown_states])
    weights = np.concatenate([seen, guessed, UNKNOWN_COUNT * novelty[unknown_states]])
    totals = np.bincount(states, weights)

    # In perplexity, the mass of the words under `min_count` passes to the unknown-word event. A state
    # that never emits that event must still sum to 1, so it gives its share to one of the rarest
    # words left, off the shortlist.
    scored = counts.word_counts >= min_count
    hidden = np.bincount(states, weights * ~np.append(scored, True)[words])
    givers = np.flatnonzero(hidden)
    heirs = (scored.sum() - 1 - np.arange(len(givers))) % max(scored.sum(), 1)
    heirs[np.isin(givers, unknown_states) | ~scored.any()] = word_count
    own = np.append(weights, np.zeros(len(givers)))
    words, states = np.append(words, heirs), np.append(states, givers)

    ids, firsts = intern(combine(words << 32, states))
    own, weights = np.bincount(ids, own), np.bincount(ids, np.append(weights, hidden[givers]))
    order = np.argsort(words[firsts] + 1 / (2 + own), kind="stable")  # by word, heaviest first
    words, states, own, weights = (
        words[firsts][order],
        states[firsts][order],
        own[order],
        weights[order],
    )
    starts = offsets(np.bincount(words))
    shortlisted = own >= SHORTLIST * own[starts[words]]
    return Lexicon(
        guesser=guesser,
        counts=counts.word_counts,
        scored=scored,
        starts=starts,
        short_ends=starts[:-1] + np.bincount(words, shortlisted).astype(np.int32),
        states=states.astype(np.int32),
        log_emissions=np.log(weights / totals[states]).astype(np.float32),
        clitics=clitics,
    )
