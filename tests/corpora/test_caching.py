import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from corpora.caching import cached_property

PATIENCE = 60  # seconds; reached only when a test fails


class Lazy:
    def __init__(self, make):
        self.make = make

    @cached_property
    def value(self):
        return self.make()


def test_threads_share_one_value_that_is_made_once():
    made = []
    lazy = Lazy(lambda: (time.sleep(0.02), made.append(object()), made[-1])[-1])
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(lambda _: lazy.value, range(4))) == made * 4


def test_a_failure_is_not_kept():
    lazy = Lazy(lambda: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        _ = lazy.value
    lazy.make = int
    assert lazy.value == 0


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_child_does_not_wait_for_a_thread_of_its_parent():
    begun, forked = threading.Event(), threading.Event()
    lazy = Lazy(lambda: (begun.set(), forked.wait(PATIENCE)))
    (thread := threading.Thread(target=lambda: lazy.value)).start()
    assert begun.wait(PATIENCE)
    if not (child := os.fork()):
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(PATIENCE)
        lazy.make = lambda: 7
        os._exit(lazy.value)
    forked.set()
    thread.join()
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 7
