from collections import Counter

import pytest
from pytest import approx

from tagger.training.table.one_step import one_step
from tests.reference import END, random_written, toy_corpus, words_of


def filled(table):
    return {
        (row, column): value
        for row, values in zip(table.rows, table.cells.tolist(), strict=True)
        for column, value in zip(table.columns, values, strict=True)
        if value
    }


@pytest.mark.parametrize("seed", range(30))
def test_the_working_agrees_with_enumeration(load_toml, seed):
    plain = random_written(seed)
    model = load_toml(plain.toml())
    for words in filter(plain.paths, words_of(model.sample(5, seed, 4))):
        paths, by_token, transitions, emissions = plain.paths(words), *map(Counter, [()] * 3)
        for path, weight in paths.items():
            share, history = weight / sum(paths.values()), plain.start
            for number, (word, state) in enumerate(zip(words, path, strict=True), 1):
                if number > 1:
                    by_token[f"{number}: {word}", f"{plain.row_name(history)} → {state}"] += share
                transitions[plain.row_name(history), state] += share
                emissions[plain.emitter(history[-1], state), word] += share
                history += (state,)
            if plain.ends:
                transitions[plain.row_name(history), END] += share
        step = one_step(model, words)
        assert (filled(step.by_token) if step.by_token else {}) == approx(by_token)
        for update, counts in (step.transitions, transitions), (step.emissions, emissions):
            totals = {
                row: sum(n for key, n in counts.items() if key[0] == row) for row, _ in counts
            }
            assert filled(update.counts) == approx(counts)
            assert filled(update.result) == approx({k: n / totals[k[0]] for k, n in counts.items()})


def test_a_large_table_shows_its_highest_counts_and_says_so(toy_model):
    words = [word for sentence in words_of(toy_corpus(0, 200)) for word in sentence]
    step = one_step(toy_model("textbook"), words[:900])
    assert len(step.emissions.counts.columns) == 30 and "the" in step.emissions.counts.columns
    assert step.emissions.left_out > 0
    assert step.emissions.totals.sum() == approx(900)
