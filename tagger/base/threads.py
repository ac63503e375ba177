"""Work on blocks in threads, and use the results in order."""

import os
import threading
import time
from collections.abc import Callable, Iterable
from functools import partial
from itertools import islice
from queue import SimpleQueue
from typing import Any, NoReturn, TypeVar

Block = TypeVar("Block")
Result = TypeVar("Result")

GRACE = 0.5  # seconds that the threads get to end after Ctrl-C; one may be stuck in a write


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def thread_count(jobs: int | None) -> int:
    """How many threads `jobs` asks for. None, 0 and -1 mean one for each core."""
    if jobs is not None and jobs < -1:
        raise ValueError(f"jobs is a number of threads, or -1 for every core, not {jobs}")
    return jobs if jobs and jobs > 0 else cores()


def begin(work: Callable[[], None]) -> Callable[[], None]:
    """Start some work in a thread. Returns a function that waits for it, and raises what it did.

    An executor does the same, but importing one would cost more than a short run could gain.
    """
    errors: list[Exception] = []

    def run() -> None:
        try:
            work()
        except Exception as error:
            errors.append(error)

    def wait() -> None:
        thread.join()
        if errors:
            raise errors[0]

    (thread := threading.Thread(target=run)).start()
    return wait


def in_order(
    work: Callable[[Block], Result],
    use: Callable[[Result], Any],
    blocks: Iterable[Block],
    jobs: int | None,
    many: bool = False,
) -> None:
    """`use(work(block))` for each block, holding few at a time.

    This thread reads the blocks, `jobs` others work on them, and one more uses the results. So a
    result is used as soon as it is ready, even while the next block is slow to come. Unless there
    are known to be `many` blocks, the first is done here, and a small input starts no thread.

    The first error, in the order of the blocks, is raised, and nothing after it is used.
    """
    jobs = thread_count(jobs)
    many = many or (isinstance(blocks, list) and len(blocks) > 1)
    blocks = iter(blocks)
    for block in blocks if jobs == 1 else islice(blocks, not many):
        use(work(block))

    # A `SimpleQueue` is the one kind of lock that Ctrl-C cannot leave locked. None ends a queue.
    waiting: SimpleQueue[Any] = SimpleQueue()  # blocks, each with a queue for its one next step
    steps: SimpleQueue[Any] = SimpleQueue()  # those queues, in order
    used: SimpleQueue[None] = SimpleQueue()  # an item for each step taken
    threads: list[threading.Thread] = []
    errors: list[BaseException] = []

    def work_on_blocks() -> None:
        while (task := waiting.get()) is not None:
            block, step = task
            try:
                step.put(None if errors else partial(use, work(block)))
            except BaseException as error:
                step.put(partial(raise_error, error))
            del task, block

    def use_results() -> None:
        for step in iter(steps.get, None):
            try:
                if (take := step.get()) and not errors:
                    take()
            except BaseException as error:
                errors.append(error)
            take = None  # which frees the result
            used.put(None)

    def start(target: Callable[[], None]) -> None:
        threads.append(threading.Thread(target=target, daemon=True))
        threads[-1].start()

    def finish(deadline: float | None = None) -> None:
        for _ in threads:
            waiting.put(None)
        steps.put(None)
        for thread in filter(threading.Thread.is_alive, threads):
            thread.join(deadline and max(deadline - time.monotonic(), 0))

    try:
        try:
            for number, block in enumerate(blocks):
                if number == 0:
                    start(use_results)
                if number < jobs:
                    start(work_on_blocks)
                waiting.put((block, step := SimpleQueue[Any]()))
                steps.put(step)
                if number >= 2 * jobs:
                    used.get()
                if errors:
                    break
        except Exception as error:  # in reading, so it comes after the blocks that were read
            finish()
            errors.append(error)
        finish()
    except BaseException as interrupt:
        errors.append(interrupt)
        finish(time.monotonic() + GRACE)
        raise
    if errors:
        raise errors[0]


def raise_error(error: BaseException) -> NoReturn:
    """Raise an error, as a step to take later, so that it is met in its turn."""
    raise error
