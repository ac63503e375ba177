"""Probabilistic context-free grammars, in NLTK's notation."""

import re
from collections import defaultdict
from typing import NamedTuple

from tagger.dp.errors import ProblemError

TOLERANCE = 0.01  # how far from 1 a symbol's probabilities may sum, as in NLTK
WORD = "'"  # a terminal is kept as this mark and its word; no non-terminal holds the mark

_NAME = r"""[^\s'"‘’“”|\[\]#]+"""
_START = re.compile(rf"%\s*start\s+({_NAME})\s*(#.*)?")
_RULE = re.compile(rf"({_NAME}?)\s*(?:->|→)(.*)")
_TOKEN = re.compile(rf"""'[^']*'|"[^"]*"|\[[^\]]*\]|#.*|{_NAME}|\S""")
_PROBABILITY = re.compile(r"\[\s*((\d+\.?\d*|\.\d+)([eE][-+]?\d+)?)\s*\]")


class Rule(NamedTuple):
    left: str
    right: tuple[str, ...]
    probability: float


class Grammar(NamedTuple):
    start: str
    rules: list[Rule]


def read_grammar(text: str) -> Grammar:
    start, rules, held = None, [], ""
    totals: dict[str, float] = defaultdict(float)
    for line_number, line in enumerate([*text.splitlines(), ""], 1):
        line, held = (held + line).strip(), ""
        if not line or line.startswith("#"):
            continue
        if line.endswith("\\"):
            held = line[:-1] + " "
        elif directive := _START.fullmatch(line):
            start = directive[1]
        else:
            rules += _read_rules(line, f"line {line_number}")
    if not rules:
        raise ProblemError("found no rules; write them as in S -> NP VP [1.0].")
    for rule in rules:
        totals[rule.left] += rule.probability
    for left, total in totals.items():
        if not 1 - TOLERANCE < total < 1 + TOLERANCE:
            raise ProblemError(f"the probabilities for {left} sum to {total:g}, not 1.")
    if start and start not in totals:
        raise ProblemError(f"the start symbol {start} has no rules.")
    return Grammar(start or rules[0].left, rules)


def _read_rules(line: str, where: str) -> list[Rule]:
    """The alternatives on one line."""
    match = _RULE.fullmatch(line)
    if not match:
        raise ProblemError(f"{where}: {line[:40]!r} is not a rule like S -> NP VP [1.0].")
    rules: list[Rule] = []
    right: list[str] = []
    probability = None
    for token in [*_TOKEN.findall(match[2]), "|"]:
        if token == "|":
            if probability is None or probability > 1:
                raise ProblemError(f"{where}: each rule needs a probability from [0] to [1].")
            if not right:
                raise ProblemError(f"{where}: the right side of a rule may not be empty.")
            rules.append(Rule(match[1], tuple(right), probability))
            right, probability = [], None
        elif token.startswith("#"):
            continue
        elif probability is not None:
            raise ProblemError(f"{where}: expected | after a probability but found {token!r}.")
        elif number := _PROBABILITY.fullmatch(token):
            probability = float(number[1])
        elif token[0] in "'\"" and len(token) > 1:
            right.append(WORD + token[1:-1])
        elif re.fullmatch(_NAME, token):
            right.append(token)
        else:
            raise ProblemError(
                f"{where}: cannot read {token!r}. Put a word between straight quotes,"
                " and write a probability as [0.5]."
            )
    return rules
