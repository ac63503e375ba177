"""Work on blocks in threads, and use the results in order."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable
from itertools import islice
from typing import Any, TypeVar

Block = TypeVar("Block")
Result = TypeVar("Result")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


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
    """`use(work(block))` for each block, holding few at a time. `jobs` defaults to every core.

    A result is used as soon as it is ready, even while the next block is slow to come. Unless
    there are known to be `many`, the first is done here, so that a small input starts no thread.
    """
    jobs = jobs or cores()
    many = many or (isinstance(blocks, list) and len(blocks) > 1)
    blocks = iter(blocks)
    for block in blocks if jobs == 1 else islice(blocks, not many):
        use(work(block))
    if (block_or_none := next(blocks, None)) is None:
        return

    from concurrent.futures import Future, ThreadPoolExecutor
    from itertools import chain

    def deliver(result: Future[Result], before: Future[None] | None) -> None:
        if before:
            before.result()  # nothing is used after a failure
        use(result.result())

    pending: deque[Future[None]] = deque()
    last = None
    with ThreadPoolExecutor(jobs) as workers, ThreadPoolExecutor(1) as courier:
        for block in chain([block_or_none], blocks):
            last = courier.submit(deliver, workers.submit(work, block), last)
            pending.append(last)
            while pending and (len(pending) > 2 * jobs + 1 or pending[0].done()):
                pending.popleft().result()
        for delivery in pending:
            delivery.result()
