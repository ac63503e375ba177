"""A treebank's files: from the user's folder, or downloaded once into the cache."""

import os
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path

from corpora.errors import DataError
from corpora.named.sources import allowed_sources, cache_home
from corpora.named.treebanks import PREFIX, Treebank, listed, plain, treebanks, unknown

PUBLIC = "https://raw.githubusercontent.com/UniversalDependencies"
REPOSITORIES = "https://github.com/UniversalDependencies"

Notify = Callable[[str], None]
# Given a label and a unit, a bar: a function to call with the work done and the work in all.
Bars = Callable[[str, str], AbstractContextManager[Callable[[int, int | None], None]]]

_FILE = re.compile(r"([^.].*-ud-(train|dev|test)[^.]*\.conllu)(\.gz)?")


def no_bars(label: str, unit: str) -> AbstractContextManager[Callable[[int, int | None], None]]:
    return nullcontext(lambda done, total: None)


def origin() -> str:
    """Where treebanks come from: a URL or a folder."""
    return os.environ.get("HMMTAG_UD") or PUBLIC


def users_folder() -> Path | None:
    """The folder that HMMTAG_UD names, unless it is a URL."""
    return None if re.match("(?i)https?://", origin()) else Path(origin()).expanduser()


def in_users_folder() -> list[str]:
    """The names of the treebanks in the user's folder."""
    folder = users_folder()
    return sorted(one.name[3:] for one in folder.glob("UD_*/")) if folder else []


def find(name: str) -> Treebank | None:
    """The treebank that a name chooses: in the table, or else in the user's folder."""
    if treebank := listed(name):
        # Of a language's two defaults, one for each script, the folder may hold only the other.
        defaults = [one for one in treebanks() if one.default and one.language == name.lower()]
        return next(filter(users_copy, [treebank, *defaults]), treebank)
    for own in in_users_folder():
        if plain(own) == plain(name):
            return Treebank(own, f"the terms in UD_{own}/LICENSE.txt")
    return None


def require(name: str) -> Treebank:
    if treebank := find(name):
        return treebank
    raise unknown(name)


def users_copy(treebank: Treebank) -> Path | None:
    """The treebank's folder within the user's, which may be laid out as a server's is."""
    if not (folder := users_folder()):
        return None
    own = folder / f"UD_{treebank.name}"
    return next((one for one in (own / treebank.release, own) if files_in(one)), None)


def files_in(folder: Path, split: str = "all") -> list[Path]:
    """The CoNLL-U files of a split. One that is there both plain and gzipped is taken once."""
    found: dict[str, Path] = {}
    for path in sorted(folder.glob("*.conllu*")):
        if (match := _FILE.fullmatch(path.name)) and split in ("all", match[2]):
            found.setdefault(match[1], path)
    return list(found.values())


def files(treebank: Treebank, split: str, notify: Notify, bars: Bars = no_bars) -> list[Path]:
    """The files of a split, or of "all". The treebank is downloaded if it has to be."""
    folder = users_copy(treebank) or _downloaded(treebank, notify, bars)
    if found := files_in(folder, split):
        return found
    raise DataError(f"{PREFIX}{treebank.name} has no {split} file, in {folder}.")


@contextmanager
def working_in(folder: Path, waiting: Callable[[], None]) -> Iterator[None]:
    """Make a folder of the cache, and wait for any other process that is working in it.

    The lock only saves doing the work twice: where there is none, as on Windows, files still appear
    whole. A folder that stays empty is removed.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise DataError(
            f"cannot write to the cache, {folder}: {error.strerror}. "
            "Set XDG_CACHE_HOME to a folder that you can write to."
        ) from None
    descriptor = None
    try:
        with suppress(ImportError, OSError):
            import fcntl

            descriptor = os.open(folder, os.O_RDONLY)
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                waiting()
                fcntl.flock(descriptor, fcntl.LOCK_EX)
        folder.mkdir(parents=True, exist_ok=True)  # the other process may have failed
        yield
    finally:
        with suppress(OSError):
            for one in (folder, *folder.parents):
                if one.is_relative_to(cache_home()):
                    one.rmdir()
        if descriptor is not None:
            os.close(descriptor)


def _downloaded(treebank: Treebank, notify: Notify, bars: Bars) -> Path:
    """The treebank's folder in the cache, which appears with all its files or not at all."""
    folder = cache_home() / "ud" / f"UD_{treebank.name}" / treebank.release

    def is_whole() -> bool:
        return bool(treebank.files) and all((folder / name).exists() for name, _ in treebank.files)

    if is_whole():
        return folder
    if users_folder():
        raise _not_in_folder(treebank)
    if "ud" not in allowed_sources():
        raise DataError(
            f"{treebank.name} is not in the cache, and HMMTAG_SOURCES allows no download of it.\n"
            + _offline_advice(treebank)
        )
    waiting = f"Waiting for another process, which is downloading {treebank.name}."
    with working_in(folder.parent, lambda: notify(waiting)):
        if not is_whole():
            _download(treebank, folder, notify, bars)
    return folder


def _download(treebank: Treebank, folder: Path, notify: Notify, bars: Bars) -> None:
    from corpora.named.download import DownloadError, download  # urllib is slow to import

    address = f"{origin().rstrip('/')}/UD_{treebank.name}/{treebank.release}"
    notify(f"Downloading {treebank.name} from {address} to {folder}")
    notify(f"Its licence is {treebank.terms}.")
    with tempfile.TemporaryDirectory(prefix=".partial-", dir=folder.parent) as scratch:
        for name, blob in treebank.files:
            try:
                with bars(name, "B") as progress:
                    download(f"{address}/{name}", Path(scratch, name), blob, progress)
            except DownloadError as error:
                raise DataError(
                    f"cannot download {address}/{name}: {error}.\n{_offline_advice(treebank)}"
                ) from None
        folder.mkdir(exist_ok=True)
        for name, _ in treebank.files:
            Path(scratch, name).replace(folder / name)


def _not_in_folder(treebank: Treebank) -> DataError:
    if not os.path.isdir(users_folder() or ""):
        return DataError(f"HMMTAG_UD is {origin()!r}, which is no folder and no http(s) URL.")
    others = [
        name
        for name in in_users_folder()
        if name != treebank.name and name.lower().startswith(f"{treebank.language}-")
    ]
    return DataError(
        f"HMMTAG_UD is the folder {origin()}, which has no UD_{treebank.name}/ with CoNLL-U files. "
        + (f"Name one that it has: {', '.join(others)}." if others else "Unset it to download one.")
    )


def _offline_advice(treebank: Treebank) -> str:
    name = f"UD_{treebank.name}"
    return (
        "To work offline, get it where there is a network, copy the folder ud here, and name it:\n"
        f"  git clone --depth 1 --branch {treebank.release} {REPOSITORIES}/{name} ud/{name}\n"
        f"  HMMTAG_UD=ud hmmtag tag -m {treebank.name}"
    )
