"""Work on blocks in threads, and use the results in order."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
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
    stored: bool = False,
) -> None:
    """`use(work(block))` for each block, holding few at a time. `jobs` defaults to every core.

    A result is used as soon as it is ready, even while the next block is slow to come. Unless
    there are known to be `many`, the first is done here, so that a small input starts no thread.

    Blocks that are `stored`, as in a list or a file, never keep a reader waiting. So any thread may
    read them. All others are read in this thread, where Ctrl-C can end the wait.
    """
    jobs = jobs or cores()
    if isinstance(blocks, list):
        many, stored = many or len(blocks) > 1, True
    blocks = iter(blocks)
    for block in blocks if jobs == 1 else islice(blocks, not many):
        use(work(block))
    if (block_or_none := next(blocks, None)) is None:
        return

    crew = _Crew(work, use, enumerate(chain([block_or_none], blocks)), jobs)
    try:
        if stored:
            crew.share()
        else:
            crew.feed()
    finally:
        crew.finish()
    if error := crew.error or crew.read_error:
        raise error


class _Crew(Generic[Block, Result]):
    """Threads that work on blocks. The one that ends the oldest uses all that are then ready.

    So a result is mostly used while it is in that core's cache, and no other thread need wake.
    """

    def __init__(
        self,
        work: Callable[[Block], Result],
        use: Callable[[Result], Any],
        blocks: Iterator[tuple[int, Block]],
        jobs: int,
    ) -> None:
        from queue import SimpleQueue

        self.error: BaseException | None = None  # the first in order; nothing is used after it
        self.read_error: BaseException | None = None  # it comes after every block that was read
        self._work, self._use, self._blocks, self._jobs = work, use, blocks, jobs
        self._threads: list[threading.Thread] = []
        self._ready: dict[int, Callable[[], Any]] = {}  # what to do, by the block's number
        self._used, self._is_over = 0, False
        self._reading, self._turn = threading.Lock(), threading.Lock()
        self._waiting: SimpleQueue[tuple[int, Block] | None] = SimpleQueue()
        # An item for each further block that may be held. Ctrl-C can leave a `Semaphore` locked.
        self._room: SimpleQueue[None] = SimpleQueue()
        for _ in range(2 * jobs + 1):
            self._room.put(None)

    def share(self) -> None:
        """Work here too, with each thread reading its own blocks. Then none sleeps between them."""

        def take() -> tuple[int, Block] | None:
            with self._reading:
                if (block := self._read()) and len(self._threads) < self._jobs - 1:
                    self._hire(take)
                return block

        self._serve(take)

    def feed(self) -> None:
        """Only read here, and hand the blocks to the other threads."""
        for block in iter(self._read, None):
            if len(self._threads) < self._jobs:
                self._hire(self._waiting.get)
            self._waiting.put(block)

    def finish(self) -> None:
        self._is_over = True
        for _ in self._threads:  # wake each, whatever it waits for
            self._waiting.put(None)
            self._room.put(None)
        for thread in filter(threading.Thread.is_alive, self._threads):
            thread.join()

    def _hire(self, take: Callable[[], tuple[int, Block] | None]) -> None:
        self._threads.append(threading.Thread(target=self._serve, args=[take]))
        self._threads[-1].start()

    def _read(self) -> tuple[int, Block] | None:
        """The next block and its number, once there is room for it; None at the end."""
        self._room.get()
        try:
            if not (self._is_over or self.error):
                return next(self._blocks)
        except StopIteration:
            pass
        except BaseException as error:
            self.read_error = error
        self._is_over = True
        self._room.put(None)  # for the next thread, which will find the same
        return None

    def _serve(self, take: Callable[[], tuple[int, Block] | None]) -> None:
        for number, block in iter(take, None):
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
            self._room.put(None)


def raise_error(error: BaseException) -> NoReturn:
    """As a step to take later, so that an error is met in its turn."""
    raise error
