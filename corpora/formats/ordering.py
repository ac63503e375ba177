"""Put a table of tokens back in order, by its columns of sentences and positions."""

import math
from collections.abc import Callable, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from corpora.errors import DataError
from corpora.kernels.columns import Ints, ints
from corpora.wording import counted

SCRAMBLED = "The rows are not in the order of the text, so"


class Order(NamedTuple):
    rows: Ints  # (tokens,) the table's rows, in the order of the text
    bounds: Ints  # (sentences + 1,)


def text_order(
    sentences: Sequence[bytes],
    positions: Sequence[bytes],
    sources: Sequence[Sequence[bytes]],
    error: Callable[[int, str], DataError],
    notify: Callable[[str], None],
) -> Order:
    """The order of rows that have these cells. `error` makes an error for a row.

    `sources` are further columns, such as the file's name, for sentences that share a number.
    """
    places = np.array(list(map(_number, positions)))
    order = _in_runs(sentences, places) or _sorted(sentences, places, sources, error)
    steps = np.delete(np.diff(places[order.rows]), order.bounds[1:-1] - 1)
    if 0 < (gaps := int(np.count_nonzero(steps > 1))) <= np.count_nonzero(steps == 1):
        notify(f"positions are missing in {counted(gaps, 'place')}, as if rows had been removed.")
    return order


def _number(cell: bytes) -> float:
    """NaN if it is none. A row that was put in by hand may have 2.5, or 2,5."""
    try:
        number = float(cell.replace(b",", b"."))
    except ValueError:
        return math.nan
    return number if math.isfinite(number) else math.nan


def _in_runs(sentences: Sequence[bytes], places: NDArray[np.float64]) -> Order | None:
    """The order, if each run of rising positions is a whole sentence. Some may lack a position."""
    first = min(places[~np.isnan(places)], default=math.nan)
    starts: list[int] = []
    label, last = None, math.nan
    for row, (sentence, place) in enumerate(zip(sentences, places.tolist(), strict=True)):
        if not row or (sentence and sentence != label) or place <= last:
            starts.append(row)
            label, last = sentence or label, math.nan
        last = last if math.isnan(place) else place
    names = [sentences[start] for start in starts]
    are_distinct = all(names) and len(set(names)) == len(names)
    if not are_distinct and (places[starts] > first).any() and not (np.diff(places) > 0).all():
        return None
    runs = [range(*edges) for edges in pairwise([*starts, len(places)])]
    if are_distinct and all(map(bytes.isdigit, names)):
        runs.sort(key=lambda run: _sort_key((sentences[run.start],)))
    return Order(ints(list(chain(*runs))), ints(np.cumsum([0, *map(len, runs)])))


def _sorted(
    sentences: Sequence[bytes],
    places: NDArray[np.float64],
    sources: Sequence[Sequence[bytes]],
    error: Callable[[int, str], DataError],
) -> Order:
    for row, (sentence, place) in enumerate(zip(sentences, places.tolist(), strict=True)):
        if not sentence or math.isnan(place):
            advice = f"{SCRAMBLED} each needs both. A new row may take a position such as 2.5."
            raise error(row, f"expected a sentence and a position. {advice}")
    for columns in [sentences], [*sources, sentences]:
        keys = list(zip(*columns, strict=True))
        ranks = {key: rank for rank, key in enumerate(sorted(set(keys), key=_sort_key))}
        numbers = np.array([ranks[key] for key in keys])
        rows = np.lexsort((places, numbers))
        continues = np.diff(numbers[rows]) == 0
        repeats = rows[1:][continues & (np.diff(places[rows]) == 0)]
        if not len(repeats):
            return Order(ints(rows), ints(np.flatnonzero(np.r_[True, ~continues, True])))
    row = int(repeats.min())
    raise error(
        row,
        f"sentence {sentences[row].decode()[:40]!r} has position {places[row]:g} twice. "
        f"{SCRAMBLED} it is not known which belongs where. Give each sentence a number of its own.",
    )


def _sort_key(cells: tuple[bytes, ...]) -> list[tuple[int, bytes]]:
    """Shorter first, which puts whole numbers in their order."""
    return [(len(cell), cell) for cell in cells]
