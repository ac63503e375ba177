"""Downloading one file whose git blob id is known."""

import hashlib
import time
from collections.abc import Callable
from http.client import HTTPException
from pathlib import Path
from typing import BinaryIO
from urllib.error import HTTPError, URLError
from urllib.request import build_opener

PATIENCE = 20.0  # seconds, in each stretch of which at least FEWEST_BYTES must arrive
FEWEST_BYTES = 40_000
MOST_BYTES = 200_000_000  # twice the largest file that GitHub holds
_BLOCK = 1 << 20


class DownloadError(Exception):
    """Why a file did not arrive whole and unaltered."""


def download(url: str, path: Path, blob: str, progress: Callable[[int, int | None], None]) -> None:
    """Write the file at `url` to `path`. After an error, the caller deletes what is there."""
    with open(path, "wb") as file:
        _receive(url, file, progress)
    if blob_id(path) != blob:
        raise DownloadError("its checksum is wrong, so it was altered or cut short")


def blob_id(path: Path) -> str:
    """The checksum that git gives a file."""
    digest = hashlib.sha1(b"blob %d\0" % path.stat().st_size, usedforsecurity=False)
    with open(path, "rb") as file:
        return hashlib.file_digest(file, lambda: digest).hexdigest()


def _receive(url: str, file: BinaryIO, progress: Callable[[int, int | None], None]) -> None:
    too_slow = f"it is too slow: under {FEWEST_BYTES:,} bytes came in {PATIENCE:g} seconds"
    try:
        # A new opener reads the proxies from the environment as it is now.
        with build_opener().open(url, timeout=PATIENCE) as response:
            size, done = response.length, 0
            deadline, due = time.monotonic() + PATIENCE, FEWEST_BYTES
            while block := response.read1(_BLOCK):
                done += file.write(block)
                progress(done, size)
                if done > MOST_BYTES:
                    raise DownloadError(f"it is over {MOST_BYTES:,} bytes long")
                if done >= due:
                    deadline, due = time.monotonic() + PATIENCE, done + FEWEST_BYTES
                elif time.monotonic() > deadline:
                    raise DownloadError(too_slow)
    except HTTPError as error:
        error.close()
        raise DownloadError(f"the server answered {error.code} {error.reason}") from None
    except (OSError, HTTPException, ValueError) as error:
        cause = error.reason if isinstance(error, URLError) else error
        reason = too_slow if isinstance(cause, TimeoutError) else getattr(cause, "strerror", None)
        raise DownloadError(reason or str(cause) or type(cause).__name__) from None
    if size is not None and done < size:
        raise DownloadError(f"it was cut short, at {done:,} of {size:,} bytes")
