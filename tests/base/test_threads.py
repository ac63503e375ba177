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


def test_work_that_was_begun_is_waited_for_and_its_error_is_raised():
    done = []
    begin(lambda: done.append(1))()
    assert done == [1]
    with pytest.raises(ZeroDivisionError):
        begin(lambda: 1 / 0)()
