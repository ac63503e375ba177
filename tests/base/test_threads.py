import signal
import threading
import time

import pytest

from tagger.base.threads import begin, in_order

PATIENCE = 60  # seconds; reached only when a test fails


def test_results_are_used_in_order_though_they_finish_out_of_it():
    overtaken, used = threading.Event(), []

    def work(block):
        if block == 5:
            assert overtaken.wait(PATIENCE)
        if block == 6:
            overtaken.set()
        return block

    in_order(work, used.append, range(20), 3)
    assert used == list(range(20))


@pytest.mark.parametrize("jobs", [1, 4])
def test_a_result_does_not_wait_for_the_next_block(jobs):
    answered, used = threading.Semaphore(0), []

    def blocks():
        for block in range(10):
            yield block
            assert answered.acquire(timeout=PATIENCE)

    in_order(str, lambda result: (used.append(result), answered.release()), blocks(), jobs)
    assert used == list("0123456789")


@pytest.mark.parametrize("jobs", [1, 4])
def test_few_blocks_are_held_at_once(jobs):
    used, held = [], []

    def blocks():
        for block in range(500):
            held.append(block - len(used))
            yield block

    in_order(str, used.append, blocks(), jobs)
    assert max(held) <= 4 * jobs


@pytest.mark.parametrize("jobs", [1, 4])
def test_all_before_a_failure_is_used_and_nothing_after(jobs):
    used = []
    with pytest.raises(ZeroDivisionError):
        in_order(lambda block: block + 0 // (block - 7), used.append, range(99), jobs)
    assert used == list(range(7))


@pytest.mark.parametrize("jobs", [1, 4])
def test_a_failure_in_using_a_result_or_in_reading_a_block_ends_every_thread(jobs):
    before, used = threading.active_count(), []
    with pytest.raises(ZeroDivisionError):
        in_order(int, lambda result: used.append(result + 0 // (result - 7)), range(99), jobs)
    with pytest.raises(ZeroDivisionError):
        in_order(int, used.append, (block + 0 // (block - 7) for block in range(99)), jobs)
    assert used == 2 * list(range(7))
    assert threading.active_count() == before


def test_results_are_used_one_at_a_time_and_none_is_lost():
    in_use, used = threading.Lock(), []

    def use(result):
        assert in_use.acquire(blocking=False)
        time.sleep(0)  # lets another thread run
        used.append(result)
        in_use.release()

    in_order(lambda block: time.sleep(0) or block, use, range(3000), 8)
    assert used == list(range(3000))


def test_a_slow_block_holds_back_the_reading_of_far_later_ones():
    read, read_by_then = [], []

    def blocks():
        for block in range(500):
            read.append(block)
            yield block

    def work(block):
        if block == 3:
            time.sleep(0.05)
            read_by_then.append(len(read))

    in_order(work, str, blocks(), 4)
    assert read_by_then[0] <= 3 + 4 * 4


def test_blocks_that_may_keep_a_reader_waiting_are_read_in_the_calling_thread():
    readers = []
    in_order(time.sleep, str, (readers.append(threading.get_ident()) or 0 for _ in range(99)), 4)
    assert set(readers) == {threading.get_ident()}


@pytest.mark.parametrize(("jobs", "threads"), [(3, 3), (-1, 5), (None, 5)])
def test_blocks_are_worked_on_by_as_many_threads_as_asked_for(monkeypatch, jobs, threads):
    monkeypatch.setattr("tagger.base.threads.cores", lambda: 5)
    together, workers = threading.Barrier(threads, timeout=PATIENCE), set()

    def work(block):
        workers.add(threading.get_ident())
        if block < threads:
            together.wait()

    in_order(work, str, list(range(99)), jobs)
    assert len(workers) == threads


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="needs POSIX signals")
def test_an_interrupt_does_not_wait_for_a_stalled_use(monkeypatch):
    monkeypatch.setattr("tagger.base.threads.GRACE", 0.01)
    caller, stalled, ended = threading.get_ident(), threading.Event(), threading.Event()

    def use(_):
        signal.pthread_kill(caller, signal.SIGINT)
        stalled.wait(PATIENCE)
        ended.set()

    before = set(threading.enumerate())
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            in_order(int, use, list(range(99)), 2)
        assert not ended.is_set()
    finally:
        signal.signal(signal.SIGINT, handler)
        stalled.set()
    for thread in set(threading.enumerate()) - before:
        thread.join()


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="needs POSIX signals")
@pytest.mark.parametrize("when", [5, 50, 51])
def test_an_interrupt_ends_every_thread_and_leaves_no_gap_in_what_was_used(monkeypatch, when):
    monkeypatch.setattr("tagger.base.threads.GRACE", PATIENCE)
    before, used, caller = threading.active_count(), [], threading.get_ident()

    def work(block):
        if block == when:
            signal.pthread_kill(caller, signal.SIGINT)
        time.sleep(0.001)
        return block

    handler = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job has none
    try:
        with pytest.raises(KeyboardInterrupt):
            in_order(work, used.append, range(100_000), 3)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert len(used) < 100_000
    assert used == list(range(len(used)))
    assert threading.active_count() == before


def test_work_that_was_begun_is_waited_for_and_its_error_is_raised():
    done = []
    begin(lambda: done.append(1))()
    assert done == [1]
    with pytest.raises(ZeroDivisionError):
        begin(lambda: 1 / 0)()
