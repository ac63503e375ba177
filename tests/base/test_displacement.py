import numpy as np
import pytest

from tagger.base.displacement import by_row, displace


@pytest.mark.parametrize("look_back", [0, 4, 48])
@pytest.mark.parametrize(
    ("rows", "columns", "entries"), [(1, 1, 1), (900, 9, 300), (40, 900, 9000)]
)
def test_no_two_entries_share_a_slot_and_no_two_rows_a_base(rows, columns, entries, look_back):
    rng = np.random.default_rng(rows)
    cells = rng.permutation(rows * columns)[:entries].astype(np.int32)
    row_of, column_of = np.divmod(cells, columns)
    bases = displace(*by_row(row_of, column_of, rows), look_back)
    assert len(set(bases.tolist())) == rows and bases.min() >= 0
    assert len(set((bases[row_of] + column_of).tolist())) == entries


def test_rows_of_one_entry_leave_few_gaps():
    columns = np.random.default_rng(0).integers(0, 50, 5000, np.int32)
    assert displace(np.arange(5001, dtype=np.int32), columns).max() < 5500
