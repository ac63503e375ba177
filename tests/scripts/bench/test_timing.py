import sys

import pytest

from scripts.bench.timing import Cost, race, run

needs_posix = pytest.mark.skipif(sys.platform == "win32", reason="needs posix_spawn and wait4")


@needs_posix
def test_a_commands_memory_is_its_own_and_not_its_parents():
    ballast = b"x" * 300_000_000
    peak = run([sys.executable, "-c", "b'x' * int(1e8)"]).megabytes
    assert 100 < peak < 150 < len(ballast) / 1e6


@needs_posix
def test_a_command_that_fails_gives_no_figure():
    with pytest.raises(RuntimeError, match="no model"):
        run([sys.executable, "-c", "raise SystemExit('no model')"])


def test_entrants_take_turns_and_get_their_medians():
    times = iter([1, 10, 9, 30, 2, 20])
    entrants = dict.fromkeys("ab", lambda: Cost(next(times), 0))
    assert race(entrants, 3) == {"a": (2, 0), "b": (20, 0)}
