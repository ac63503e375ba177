"""End a command on Ctrl-C, SIGTERM or SIGHUP: at once, and with its temporary files removed."""

import os
import signal
import stat
import sys
import threading
from contextlib import suppress


def handle_signals() -> None:
    """Turn each into an exception, so that clean-up runs. One that is ignored stays so."""
    for name in "SIGINT", "SIGTERM", "SIGHUP":
        number = getattr(signal, name, None)  # Windows has no SIGHUP
        if number and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _leave)


def drop_standard_output() -> None:
    """Discard what a closed pipe did not take, or Python would try it again on the way out."""
    try:
        sys.stdout.flush()
    except (OSError, AttributeError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


def _leave(number: int, frame: object) -> None:
    if hasattr(signal, "pthread_kill"):
        _abandon_pipes()
    if number == signal.SIGINT:
        raise KeyboardInterrupt
    sys.exit(128 + number)


def _abandon_pipes() -> None:
    """Free each thread that is waiting to write to a pipe that nobody reads.

    The null device takes the pipe's place. A signal then interrupts the write, which Python tries
    again on the same descriptor.
    """
    # A signal may come in the middle of that module's import, or before it.
    open_streams = getattr(sys.modules.get("corpora.io.atomic"), "open_streams", ())
    null = os.open(os.devnull, os.O_WRONLY)
    for descriptor in 1, 2, *open_streams:
        with suppress(OSError):
            mode = os.fstat(descriptor).st_mode
            if stat.S_ISFIFO(mode) or stat.S_ISSOCK(mode):
                os.dup2(null, descriptor)
    os.close(null)
    signal.signal(signal.SIGURG, lambda *_: None)
    for thread in threading.enumerate():
        if thread.ident and thread.is_alive():
            with suppress(OSError):
                signal.pthread_kill(thread.ident, signal.SIGURG)
