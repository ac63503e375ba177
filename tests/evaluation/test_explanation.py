import itertools
import math
import random
import tomllib

import pytest

import tagger
from corpora import DataError
from tagger.evaluation.explanation import MAX_TOKENS, explain

KINDS = [(kind, order) for kind in ("refined", "textbook") for order in (2, 3, 4)]


def corpus():
    """Words ending in -ing are V, in -ly R, and in -ion N; the short ones may be anything."""
    rng = random.Random(0)

    def pair():
        tag = rng.choice("VRN")
        if rng.random() < 0.6:
            return rng.choice(["a", "b", "c", "A"]), tag
        return "".join(rng.choices("bcdfgaeu", k=5)) + {"V": "ing", "R": "ly", "N": "ion"}[tag], tag

    return [[pair() for _ in range(rng.randint(1, 6))] for _ in range(300)]


def test_every_node_of_the_dna_example_agrees_with_enumeration(data):
    path, symbols = data / "examples" / "dna.toml", "ACCGTGCA"
    tables = tomllib.loads(path.read_text())

    def joint(start, states, emitted):
        return math.prod(
            tables["transitions"][before][state] * tables["emissions"][state][symbol]
            for before, state, symbol in zip((start, *states), states, emitted, strict=False)
        )

    def paths(length):
        return itertools.product("HL", repeat=length)

    total = sum(joint("H", states, symbols) for states in paths(8))
    columns = explain(tagger.load(path), list(symbols)).columns
    for i, symbol in enumerate(symbols):
        assert [node.name for node in columns[i + 1].nodes] == ["H", "L"]
        for node in columns[i + 1].nodes:
            into = {states: joint("H", (*states, node.name), symbols) for states in paths(i)}
            onward = sum(joint(node.name, states, symbols[i + 1 :]) for states in paths(7 - i))
            before = columns[i].nodes[node.back].tag or "H"
            assert math.exp(node.log_viterbi) == pytest.approx(max(into.values()))
            assert before == ("H", *max(into, key=into.get))[-1]
            assert math.exp(node.log_forward) == pytest.approx(sum(into.values()))
            assert math.exp(node.log_backward) == pytest.approx(onward)
            assert node.posterior == pytest.approx(sum(into.values()) * onward / total)
            assert math.exp(node.log_emission) == pytest.approx(
                tables["emissions"][node.name][symbol]
            )
            assert math.exp(node.log_transition) == pytest.approx(
                tables["transitions"][before][node.name]
            )


@pytest.mark.parametrize(("kind", "order"), [*KINDS, ("perceptron", 2)])
def test_an_explanation_adds_up_and_agrees_with_tagging(kind, order):
    model, rng = tagger.train(corpus(), kind, order), random.Random(1)
    for _ in range(8):
        words = rng.choices(["a", "b", "B", "zzzing", "Qly", "?"], k=rng.randint(1, 6))
        found = explain(model, words)
        assert found.paths[0].tags == model.predict([words])[0]
        assert [path.log_weight for path in found.paths] == pytest.approx(
            [log_weight for _, log_weight in model.k_best(words, 2)]
        )
        for path in found.paths:
            nodes = [c.nodes[place] for c, place in zip(found.columns, path.places, strict=True)]
            assert [node.tag for node in nodes[1:-1]] == path.tags
        for before, column in itertools.pairwise(found.columns):
            assert len({node.name for node in column.nodes}) == len(column.nodes)
            for node in column.nodes:
                assert node.log_viterbi == pytest.approx(
                    before.nodes[node.back].log_viterbi + node.log_transition + node.log_emission
                )
        (start,), (end,) = found.columns[0].nodes, found.columns[-1].nodes
        assert start.log_backward == pytest.approx(end.log_forward)
        for column, (tag, sure) in zip(found.columns[1:-1], model.confidence(words), strict=True):
            assert column.tags[tag] == pytest.approx(sure)


@pytest.mark.parametrize(
    ("name", "symbols", "last"),
    [("classes", "toe", ["V V"]), ("arc-output", "toe", ["A>D", "A>B", "D>B"])],
)
def test_nodes_that_share_a_state_are_named_by_their_histories(data, name, symbols, last):
    found = explain(tagger.load(data / "examples" / f"{name}.toml"), list(symbols))
    assert [node.name for node in found.columns[-2].nodes] == last


def test_what_is_left_out_is_counted():
    model = tagger.train([[("a", f"T{i}")] for i in range(30)], "textbook")
    column = explain(model, ["a"]).columns[1]
    assert column.left_out == 30 - len(column.nodes) > 0


@pytest.mark.parametrize("kind", ["refined", "perceptron"])
def test_an_unknown_word_is_put_down_to_its_suffix(kind):
    found = explain(tagger.train(corpus(), kind), ["a", "zzzing", "B"])
    contest = found.clues[1].contest
    assert (found.unknown, contest.tag) == ([1, 2], "V")
    assert contest.rival in "RN" and contest.log_odds > 0
    assert contest.features[0][0] in ("suffix -g", "suffix -ng", "suffix -ing")
    assert found.clues[2].read_as == ["b"]


@pytest.mark.parametrize(("length", "why"), [(0, "empty"), (MAX_TOKENS + 1, "at most 1,000")])
def test_a_sentence_too_short_or_too_long_is_refused(data, length, why):
    with pytest.raises(DataError, match=why):
        explain(tagger.load(data / "examples" / "dna.toml"), ["A"] * length)
