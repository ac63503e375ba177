"""Call one function on many items on a Dask cluster, and say plainly what goes wrong there."""

import asyncio
import logging
import pickle
import queue
import signal
import tempfile
import time
import uuid
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import resource_tracker
from typing import Any

import dask
from distributed import Client, Future, KilledWorker, LocalCluster, WorkerPlugin, get_worker
from distributed.core import rpc
from distributed.security import Security
from distributed.versions import get_versions

from corpora import DataError
from tagger.version import VERSION

LOOPBACK = "127.0.0.1"
CONNECT_SECONDS = 10.0
WORKER_SECONDS = 30.0  # with no worker at all: long enough for one to start, or to restart
POLL_SECONDS = 1.0


class ClusterError(DataError):
    """The cluster failed, and not an item."""


@contextmanager
def connect(address: str, local_workers: int) -> Iterator[Client]:
    """A client of the scheduler at this address or, for "local", of a cluster started for it."""
    differences: list[str] = []
    with _silence(), ExitStack() as stack:
        try:
            if address != "local":
                differences = asyncio.run(_probe(address))
            target = _start_local(local_workers, stack) if address == "local" else address
            client = Client(target, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception as error:  # a wrong address fails in many ways, as deep as it gets
            reason = str(error).rstrip(".") or type(error).__name__
            if address == "local":
                raise DataError(f"cannot start a local cluster: {reason}.") from None
            if differences:
                raise _mismatch(differences) from None
            raise DataError(
                f"cannot reach a Dask scheduler at {address}: {reason}.\n"
                "Give the address that `dask scheduler` prints, or `local`."
            ) from None
        stack.callback(client.close)
        differences += _worker_differences(client)
        try:
            yield client
        except ClusterError as error:
            raise (_mismatch(differences, error) if differences else error) from None


def _differences(who: str, versions: dict[str, Any]) -> list[str]:
    """How a node's packages differ from those here, by what Dask reports of it."""
    ours, theirs = get_versions()["packages"], versions.get("packages", {})
    found = []
    for package in "python", "dask", "distributed":
        parts = 2 if package == "python" else None  # whose pickles suit a whole minor version
        here, there = (str(one.get(package)).split(".")[:parts] for one in (ours, theirs))
        if package in theirs and here != there:
            found.append(f"{who} has {package} {'.'.join(there)}, and this is {'.'.join(here)}")
    return found


def _worker_differences(client: Client) -> list[str]:
    try:
        reply: Any = client.get_versions()  # a coroutine only from an asynchronous client
        workers = reply["workers"]
    except Exception:  # this only explains a later failure
        return []
    found = (one for versions in workers.values() for one in _differences("a worker", versions))
    return list(dict.fromkeys(found))


def _mismatch(differences: list[str], failure: Exception | None = None) -> DataError:
    """Versions that differ often work together, so they are blamed only after a failure."""
    return DataError(
        f"the cluster's versions differ: {'; '.join(differences)}.\n"
        "Install the same ones here and on the cluster."
        + (f" What went wrong: {failure}" if failure else "")
    )


def each(
    client: Client,
    work: Callable[[Any], Any],
    items: Sequence[Any],
    use: Callable[[Any, Any], None],
    notify: Callable[[str], None],
) -> None:
    """`use(item, work(item))` as each is ready. If `work` raised, `use` gets the exception.

    `work` goes once to each worker, now or when it joins, and is taken back at the end.
    """
    name = f"hmmtag-{uuid.uuid4().hex}"
    plugin, task = _portable(name, pickle.dumps(work))
    futures: dict[Future, Any] = {}
    ready: queue.SimpleQueue[Future] = queue.SimpleQueue()
    try:
        submitted = _submit(client, name, plugin, task, items)
        futures.update(zip(submitted, items, strict=True))
        for future in futures:
            future.add_done_callback(ready.put)
        for _ in items:
            future = _next(ready, client, notify)
            use(futures[future], _outcome(future))
    except (OSError, CancelledError):
        raise ClusterError(
            "the connection to the cluster was lost. Run this again to do the files that are left."
        ) from None
    finally:
        if client.status == "running":
            with suppress(OSError, ValueError):  # the scheduler is gone, or never got the plugin
                client.cancel(list(futures))
                client.unregister_worker_plugin(name)


def _submit(
    client: Client, name: str, plugin: WorkerPlugin, task: Callable[..., Any], items: Sequence[Any]
) -> list[Future]:
    try:
        client.register_plugin(plugin, name=name)
        return client.map(task, [pickle.dumps(item) for item in items], key=name)
    except (OSError, CancelledError):
        raise
    except Exception as error:  # raised on the scheduler or on a worker
        raise ClusterError(f"the cluster refused the work: {error!r}.") from None


async def _probe(address: str) -> list[str]:
    """Make sure that a scheduler answers, and return how its versions differ from those here.

    A client would wait for ever on a port that is open but silent, such as a web server's.
    """
    versions: dict[str, Any] = {}
    security = Security().get_connection_args("client")
    try:
        async with (
            asyncio.timeout(CONNECT_SECONDS),
            rpc(address, connection_args=security) as server,
        ):
            identity = await server.identity()
            with suppress(Exception):  # this only explains a later failure
                versions = await server.versions()
    except TimeoutError:
        raise ConnectionError(f"no answer in {CONNECT_SECONDS:g} seconds") from None
    except MemoryError:  # another protocol's greeting, read as a message's length
        identity = {}
    if "workers" not in identity:
        raise ConnectionError("something else answers there")
    return _differences("the scheduler", versions)


def _portable(name: str, work: bytes) -> tuple[WorkerPlugin, Callable[[bytes], Any]]:
    """A plugin that carries the pickled work, and a task that does it on a pickled item.

    What is defined inside a function is pickled by value. So the scheduler needs no hmmtag, and
    a worker that lacks it stays up to say so.
    """

    version = VERSION

    class Carrier(WorkerPlugin):
        def __init__(self) -> None:
            self.pickled, self.work = work, None

    def task(item: bytes) -> tuple[str | None, Any]:
        worker = get_worker()
        try:
            if (found := __import__("tagger.version").version.VERSION) != version:
                return (
                    f"the worker at {worker.address} has hmmtag {found}, and this is {version}",
                    None,
                )
            carrier: Any = worker.plugins[name]
            carrier.work = carrier.work or pickle.loads(carrier.pickled)
        except Exception as error:
            return f"the worker at {worker.address} cannot load hmmtag: {error}", None
        try:
            return None, carrier.work(pickle.loads(item))
        except Exception as error:
            return None, error

    return Carrier(), task


def _next(
    ready: queue.SimpleQueue[Future], client: Client, notify: Callable[[str], None]
) -> Future:
    staffed, told = time.monotonic(), False
    while True:
        with suppress(queue.Empty):
            return ready.get(timeout=POLL_SECONDS)
        if client.status != "running":
            raise ConnectionError
        if client.nthreads():
            staffed = time.monotonic()
        elif time.monotonic() - staffed > WORKER_SECONDS:
            raise DataError(
                f"the cluster has had no workers for {WORKER_SECONDS:g} seconds. "
                "Start some with `dask worker ADDRESS`, and run this again."
            )
        elif not told:
            notify("Waiting for a worker to join the cluster.")
            told = True


def _outcome(future: Future) -> Any:
    try:
        unfit, outcome = future.result()
    except KilledWorker:
        return DataError("each worker that tried it died, perhaps for lack of memory.")
    except (OSError, CancelledError):
        raise
    except Exception as error:  # the task catches its own, so Dask failed to run it
        raise ClusterError(f"the cluster could not run the work: {error!r}.") from None
    if unfit:
        raise DataError(f"{unfit}.\nInstall the same version of hmmtag on every worker.")
    return outcome


def _start_local(workers: int, stack: ExitStack) -> LocalCluster:
    """Processes of one thread each, which listen on the loopback only and serve no pages."""
    pages: dict[str, Any] = {
        f"distributed.{node}.http.routes": [] for node in ("scheduler", "worker")
    }
    scratch = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
    stack.enter_context(dask.config.set({**pages, "temporary-directory": scratch}))
    with _interrupts_held():
        cluster = LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host=LOOPBACK,
            scheduler_kwargs={"dashboard": False, "dashboard_address": f"{LOOPBACK}:0"},
            memory_limit=0,
            silence_logs=logging.CRITICAL + 1,
        )
        stack.callback(cluster.close)
    return cluster


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Put off Ctrl-C. Processes started meanwhile never get it, and so print no traceback."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # starting it later would undo the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def _silence() -> Iterator[None]:
    """Dask logs with tracebacks what it recovers from, and what is reported here."""
    before = logging.root.manager.disable
    logging.disable()
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logging.disable(before)
