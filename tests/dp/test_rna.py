import itertools
import random
from collections import Counter

import pytest

from tagger.dp.errors import ProblemError
from tagger.dp.rna import fold


def is_structure(bases, marks):
    opened = []
    for base, mark in zip(bases, marks, strict=True):
        if mark == "(":
            opened.append(base)
        elif mark == ")" and (not opened or opened.pop() + base not in "AU UA GC CG GU UG"):
            return False
    return not opened


@pytest.mark.parametrize(
    ("bases", "by_score", "best"),
    [
        ("ACAGU", {2: 1, 1: 4, 0: 1}, {"((.))"}),
        ("GCACGACG", {3: 2, 2: 13, 1: 9, 0: 1}, {"().((.))", "().().()"}),
    ],
)
def test_the_worked_examples(bases, by_score, best):
    solution = fold(bases, 100)
    assert solution.size == sum(by_score.values())
    assert Counter(score for score, _ in solution.best) == by_score
    assert {marks for _, marks in solution.best[: len(best)]} == best


@pytest.mark.parametrize("seed", range(16))
def test_each_structure_is_listed_once(seed):
    bases = "".join(random.Random(seed).choices("ACGU", k=seed % 8 + 1))
    every = map("".join, itertools.product("(.)", repeat=len(bases)))
    expected = [(marks.count("("), marks) for marks in every if is_structure(bases, marks)]
    assert sorted(fold(bases, 10**9).best) == sorted(expected)


def test_dna_lower_case_and_fasta_are_read():
    assert fold(">title\r\nac a\r\ngt\r\n").best == [(2, "((.))")]


@pytest.mark.parametrize(
    ("sequence", "k", "message"),
    [
        (" ", 1, "empty"),
        ("ACNG", 1, "base 3 is 'N'"),
        (">a\nAC\n>b\nGU", 1, "several FASTA records"),
        ("A" * 301, 1, "301, and the limit is 300"),
        ("GC" * 15, 10_001, "too many answers"),
    ],
)
def test_bad_input_is_refused(sequence, k, message):
    with pytest.raises(ProblemError, match=message):
        fold(sequence, k)
