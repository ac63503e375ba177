"""Work on blocks in threads, and use the results in order."""

import os
import threading
from collections.abc import Callable, Iterable
from functools import partial
from itertools import chain, islice
from typing import Any, Generic, NoReturn, TypeVar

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

    crew = _Crew(work, use, jobs)
    try:
        for block in chain([block_or_none], blocks):
            crew.give(block)
            if crew.error is not None:
                break
    finally:
        crew.finish()
    if crew.error is not None:
        raise crew.error


class _Crew(Generic[Block, Result]):
    """Threads that work on blocks. The one that ends the oldest uses all that are then ready.

    So a result is mostly used while it is in that core's cache, and no other thread need wake.
    """

    def __init__(
        self, work: Callable[[Block], Result], use: Callable[[Result], Any], jobs: int
    ) -> None:
        from queue import SimpleQueue

        self.error: BaseException | None = None  # the first in order; nothing is used after it
        self._work, self._use, self._jobs = work, use, jobs
        self._threads: list[threading.Thread] = []
        self._waiting: SimpleQueue[tuple[int, Block] | None] = SimpleQueue()
        self._ready: dict[int, Callable[[], Any]] = {}  # what to do, by the block's number
        self._given = self._used = 0
        self._room, self._turn = threading.Semaphore(2 * jobs + 1), threading.Lock()

    def give(self, block: Block) -> None:
        """Returns once there is room for another."""
        if len(self._threads) < self._jobs:
            self._threads.append(threading.Thread(target=self._serve))
            self._threads[-1].start()
        self._waiting.put((self._given, block))
        self._given += 1
        self._room.acquire()

    def finish(self) -> None:
        for _ in self._threads:
            self._waiting.put(None)
        for thread in filter(threading.Thread.is_alive, self._threads):
            thread.join()

    def _serve(self) -> None:
        for number, block in iter(self._waiting.get, None):
            try:
                self._ready[number] = partial(self._use, self._work(block))
            except BaseException as error:
                self._ready[number] = partial(raise_error, error)
            del block
            # Asked again after each turn, as another thread may just have failed to get one.
            while self._used in self._ready and self._turn.acquire(blocking=False):
                self._use_next()
                self._turn.release()

    def _use_next(self) -> None:
        if step := self._ready.pop(self._used, None):
            try:
                if self.error is None:
                    step()
            except BaseException as error:
                self.error = error
            self._used += 1
            self._room.release()


def raise_error(error: BaseException) -> NoReturn:
    """As a step to take later, so that an error is met in its turn."""
    raise error
