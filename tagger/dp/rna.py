"""Nussinov's RNA folding: the most base pairs that nest and never cross."""

from collections.abc import Iterator

from tagger.dp.errors import ProblemError, check_limit
from tagger.dp.hypergraph import Edge, Hypergraph
from tagger.dp.semiring import COUNT
from tagger.dp.solution import Solution, solve

MAX_BASES = 300
PARTNERS = {"A": "U", "C": "G", "G": "CU", "U": "AG"}


def fold(sequence: str, k: int = 1) -> Solution:
    """The `k` best structures in dot-bracket form, scored by their number of pairs."""
    bases = read_bases(sequence)

    # A vertex is the stretch bases[start:end]. Its last base is unpaired, or pairs with exactly
    # one base `mate`. The cases exclude each other, so no structure is derived twice:
    #   F(start, end) = F(start, end-1)  ⊕  ⊕ over mates of 1 ⊗ F(start, mate) ⊗ F(mate+1, end-1)
    def incoming(stretch: tuple[int, int]) -> Iterator[Edge]:
        start, end = stretch
        if start == end:
            yield 0, (), None
            return
        last = end - 1
        yield 0, ((start, last),), None
        for mate in range(start, last):
            if bases[mate] in PARTNERS[bases[last]]:
                yield 1, ((start, mate), (mate + 1, last)), (mate, last)

    def dot_bracket(pairs: list[tuple[int, int]]) -> str:
        marks = ["."] * len(bases)
        for left, right in pairs:
            marks[left], marks[right] = "(", ")"
        return "".join(marks)

    graph = Hypergraph((0, len(bases)), incoming)
    return solve(graph, k, graph.total(COUNT), dot_bracket)


def read_bases(sequence: str) -> str:
    """Upper-case RNA from RNA or DNA in either case. Spaces and a FASTA title are dropped."""
    if sequence.lstrip().startswith(">"):
        sequence = sequence.lstrip().partition("\n")[2]
    if "\n>" in sequence:
        raise ProblemError("found several FASTA records; give one sequence at a time.")
    letters = "".join(sequence.split())
    if not letters:
        raise ProblemError("the sequence is empty; give bases such as GCACGACG.")
    for place, letter in enumerate(letters, 1):
        if letter not in "ACGUTacgut":
            raise ProblemError(f"base {place} is {letter!r}; a base is A, C, G, U or T.")
    check_limit(len(letters), MAX_BASES, "bases")
    return letters.upper().replace("T", "U")
