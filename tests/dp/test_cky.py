import itertools
import math
import random

import nltk
import pytest

from tagger.dp.cky import parse
from tagger.dp.errors import ProblemError
from tagger.dp.grammar import read_grammar


def random_grammar(rng, cycles):
    """Lexical, unary, long and mixed rules."""
    names, lines = "SABC", []
    for place, left in enumerate(names):
        sides = {rng.choice(["'x'", "'y'"])}
        sides.update(rng.choices(names, k=2) if cycles else names[place + 1 :][:2])
        for length in (2, 2, 3, 4):
            sides.add(" ".join(rng.choices([*names, "'x'", "'y'"], k=length)))
        shares = {side: rng.randint(1, 9) for side in sorted(sides)}
        total = sum(shares.values())
        lines += [f"{left} -> {side} [{share / total:.9f}]" for side, share in shares.items()]
    return "\n".join(lines)


def trees(grammar, symbol, words):
    """Each probability and tree, by trying each rule on each way to cut up the words."""
    if isinstance(symbol, str):
        return [(1, symbol)] if words == [symbol] else []
    found = []
    for rule in grammar.productions(symbol):
        for cuts in itertools.combinations(range(1, len(words)), len(rule) - 1):
            spans = zip(rule.rhs(), itertools.pairwise([0, *cuts, len(words)]), strict=True)
            for parts in itertools.product(*(trees(grammar, s, words[i:j]) for s, (i, j) in spans)):
                chances, children = zip(*parts, strict=True)
                found.append((rule.prob() * math.prod(chances), f"({symbol} {' '.join(children)})"))
    return found


@pytest.mark.parametrize("seed", range(25))
def test_parses_agree_with_enumeration(seed):
    rng = random.Random(seed)
    text, words = random_grammar(rng, cycles=False), rng.choices("xy", k=seed % 3 + 1)
    peer = nltk.PCFG.fromstring(text)
    expected = {tree: chance for chance, tree in trees(peer, peer.start(), words)}
    best, size, log_prob = parse(read_grammar(text), words, 10_000)
    assert size == len(best) == len(expected)
    assert {tree: math.exp(score) for score, tree in best} == pytest.approx(
        expected, abs=0, rel=1e-9
    )
    assert [score for score, _ in best] == sorted((score for score, _ in best), reverse=True)
    assert math.exp(log_prob) == pytest.approx(sum(expected.values()), abs=0, rel=1e-9)


@pytest.mark.parametrize("cycles", [False, True])
@pytest.mark.parametrize("seed", range(15))
def test_the_best_parse_is_as_likely_as_nltks(seed, cycles):
    rng = random.Random(seed)
    text, words = random_grammar(rng, cycles), rng.choices("xy", k=6)
    peer = nltk.ViterbiParser(nltk.PCFG.fromstring(text)).parse(words)
    best = parse(read_grammar(text), words).best
    assert [score for score, _ in best] == pytest.approx([math.log(tree.prob()) for tree in peer])
    assert all(nltk.Tree.fromstring(tree).leaves() == words for _, tree in best)


def test_a_unary_cycle_gives_endless_parses_whose_probabilities_are_a_geometric_series():
    grammar = read_grammar("S -> A [0.5] | 'x' [0.2] | 'y' [0.3]\nA -> S [0.6] | 'x' [0.4]")
    best, size, log_prob = parse(grammar, ["x"], 4)
    assert size is None
    assert math.exp(log_prob) == pytest.approx((0.2 + 0.5 * 0.4) / (1 - 0.5 * 0.6))
    assert {tree: math.exp(score) for score, tree in best} == pytest.approx(
        {"(S x)": 0.2, "(S (A x))": 0.2, "(S (A (S x)))": 0.06, "(S (A (S (A x))))": 0.06}
    )


def test_a_cycle_that_no_parse_can_use_leaves_the_count_finite():
    grammar = read_grammar("S -> A [0.5] | 'x' [0.5]\nA -> B [1]\nB -> A [1]")
    assert parse(grammar, ["x"], 5) == ([(math.log(0.5), "(S x)")], 1, math.log(0.5))


def test_binary_trees_are_counted_by_the_catalan_numbers():
    solution = parse(read_grammar("S -> S S [0.5] | 'x' [0.5]"), ["x"] * 41)
    assert solution.size == math.comb(80, 40) // 41
    assert solution.log_prob == pytest.approx(math.log(solution.size) + 81 * math.log(0.5))


def test_the_whole_notation_is_read():
    text = """# a comment
        A->"it's" '#|' [1e0]  # another
        %start S
        S -> A 'A' [.75] \\
           | A [0.25] | 'A' [0]
    """
    grammar = read_grammar(text)
    assert parse(grammar, ["it's", "#|", "A"]).best == [(math.log(0.75), "(S (A it's #|) A)")]
    assert parse(grammar, ["A"]) == ([], 0, -math.inf)


@pytest.mark.parametrize(
    ("text", "sentence", "message"),
    [
        ("", "x", "no rules"),
        ("S 'x' [1]", "x", "line 1: .* is not a rule"),
        ("S -> 'x'", "x", "needs a probability"),
        ("S -> 'x [1]", "x", "cannot read"),
        ("S -> 'x' [0.5] 'y' [0.5]", "x", r"expected \|"),
        ("S -> 'x' [0.5]", "x", "for S sum to 0.5"),
        ("S -> 'x' [0.5] | [0.5]", "x", "may not be empty"),
        ("%start T\nS -> 'x' [1]", "x", "T has no rules"),
        ("S -> S [1] | 'x' [0.001]", "x", "probability 1 or more"),
        ("S -> 'x' [1]", "x X", "no word 'X'"),
        ("S -> 'x' [1]", "", "empty"),
        pytest.param("S -> 'x' [1]", "x " * 201, "too many words", id="long"),
    ],
)
def test_bad_input_is_refused(text, sentence, message):
    with pytest.raises(ProblemError, match=message):
        parse(read_grammar(text), sentence.split())
