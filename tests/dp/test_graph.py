import random

import pytest

from tagger.dp.errors import ProblemError
from tagger.dp.graph import paths, read_arcs


def walks(arcs, source, target):
    if source == target:
        return [(0, [target])]
    return [
        (weight + score, [source, *rest])
        for tail, head, weight in arcs
        if tail == source
        for score, rest in walks(arcs, head, target)
    ]


@pytest.mark.parametrize("shortest", [False, True])
def test_paths_agree_with_enumeration(shortest):
    rng = random.Random(0)
    for _ in range(100):
        arcs = [(*sorted(rng.sample("abcdef", 2)), rng.randint(-3, 3)) for _ in range(14)]
        source, target = rng.choice(arcs)[0], rng.choice(arcs)[1]
        expected = walks(arcs, source, target)
        best, size, _ = paths(arcs, 1000, source, target, shortest)
        assert size == len(expected)
        assert sorted(best) == sorted(expected)
        assert [s for s, _ in best] == sorted((s for s, _ in expected), reverse=not shortest)


def test_one_named_end_can_settle_the_other():
    arcs = [("a", "b", 1), ("c", "d", 2)]
    assert paths(arcs, source="c").best == paths(arcs, target="d").best == [(2, ["c", "d"])]


@pytest.mark.parametrize(
    "text",
    [
        "a b 1\nb c -2.5",
        "# roads\r\n\r\na   b 1  # short\r\nb\u00a0c \u22122.5\r\n",
        'from,to,weight\n"a","b",1\n,,\nb, c, -2.5,\n',
        "sep=;\na;b;1\nb;c;-2,5\n",
        "a\t\tb\t1\nb c\t-25e-1\n",
        "Target,Source,Weight\nb,a,1\nc,b,-2.5\n",
    ],
)
def test_an_edge_list_is_read_however_it_was_saved(text):
    assert read_arcs(text) == [("a", "b", 1), ("b", "c", -2.5)]


@pytest.mark.parametrize("text", ['"New York" Rome 1', "New York,Rome,1", "New York\tRome\t1"])
def test_a_name_may_hold_a_space(text):
    assert read_arcs(text) == [("New York", "Rome", 1)]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "no edges"),
        ("a b 1\nb c", {}, "line 2: expected FROM TO WEIGHT"),
        ("a b 1x\nb c 1", {}, "line 1: expected a number"),
        ("a b five\nb c 1", {}, "line 1: expected a number"),
        ("a b nan\nb c 1", {}, "line 1: expected a finite"),
        ("a;b;1,234", {}, "'1,234'"),
        ("a b 1\nb c 1\nc a 1", {}, "a -> b -> c -> a"),
        ("a b 1\nc c 1", {"target": "b"}, "c -> c"),
        ("a b 1\na c 1", {}, "'b', 'c'; name one with --target"),
        ("a c 1\nb c 1", {}, "'a', 'b'; name one with --source"),
        ("a b 1", {"source": "A"}, "no vertex is named 'A'"),
        pytest.param("a b 1\n" * 500_001, {}, "too many lines", id="long"),
    ],
)
def test_bad_input_is_refused(text, options, message):
    with pytest.raises(ProblemError, match=message):
        paths(read_arcs(text), **options)
