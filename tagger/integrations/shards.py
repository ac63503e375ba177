"""One file's share of a run on a cluster: where its output goes, and whether it is there yet.

Beside the outputs, the folder `RECORDS` holds a record of each: what it was made from and with,
its totals and its notes. An output is written there too, as a part, and moved out once whole.
"""

import hashlib
import json
import os
import stat
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, NamedTuple

from corpora import DataError
from tagger.evaluation.perplexity import Totals
from tagger.models.file import dumps
from tagger.models.model import Model
from tagger.pipeline import Job, run
from tagger.version import VERSION

RECORDS = ".hmmtag"


class Result(NamedTuple):
    totals: Totals
    notes: list[str]


@dataclass(frozen=True)
class Shard:
    source: Path  # absolute, as are the next
    folder: Path
    name: Path  # of the output, within the folder
    recipe: str  # a digest of the model and the job
    version: str = VERSION

    @property
    def output(self) -> Path:
        return self.folder / self.name

    @property
    def record(self) -> Path:
        return self.folder / RECORDS / f"{hashlib.sha256(bytes(self.name)).hexdigest()[:32]}.json"

    def finished(self) -> Result | None:
        """What an earlier run found, if its output is the one that this run would write."""
        origin = self._origin()
        try:
            record = json.loads(self.record.read_bytes())
            if record["output"] != _stamp(self.output):
                return None
            if record["origin"] == origin:
                return Result(Totals(**record["totals"]), record["notes"])
            earlier = record["origin"]["source"]
            if self.source.samefile(earlier):
                return None
        except (OSError, ValueError, LookupError, TypeError):
            return None
        raise DataError(f"{self.output} is the output of {earlier}. Delete it, or change -o.")

    def make(self, model: Model, job: Job, threads: int) -> Result:
        """Write the output and then its record. This runs on a worker."""
        if self.version != VERSION:
            raise DataError(f"its worker has hmmtag {VERSION}. Install {self.version} on each.")
        for path in self.source, self.record.parent:
            if not os.path.exists(path):
                raise DataError(f"its worker cannot see {path}. Each needs it at that path.")
        notes: list[str] = []
        origin = self._origin()
        part = self.record.with_suffix(f".{os.urandom(8).hex()}.part")
        try:
            with open(part, "xb") as file:
                # Looking for the part after each piece stops the work once it is swept away.
                source = [str(self.source)]
                totals = run(model, job, source, file, threads, notes.append, lambda _: part.stat())
                os.fsync(file.fileno())
            record = {"origin": origin, "output": _stamp(part), "totals": asdict(totals)}
            self.output.parent.mkdir(parents=True, exist_ok=True)
            part.replace(self.output)
            part.write_text(json.dumps({**record, "notes": notes}))
            part.replace(self.record)
        finally:
            part.unlink(missing_ok=True)
        return Result(totals, notes)

    def _origin(self) -> dict[str, Any]:
        status = self.source.stat()
        if not stat.S_ISREG(status.st_mode):
            raise DataError("only a regular file can be read on a cluster.")
        # The time of the last change of status shows an edit that put the other time back.
        stamp = [*_stamp(self.source), status.st_ctime_ns]
        return {"source": str(self.source), "stamp": stamp, "recipe": self.recipe}


def plan(model: Model, job: Job, files: Sequence[str], folder: str) -> list[Shard]:
    """A shard a file. Its name is the file's path below the folder common to all, and a suffix."""
    recipe = hashlib.sha256(dumps(model) + repr((VERSION, job)).encode()).hexdigest()
    suffix = f"scores.{job.to_format or 'tsv'}" if job.scoring else job.to_format or "tagged"
    sources, target = [_absolute(file) for file in files], Path(folder).resolve()
    # A mistyped path must not move the outputs of the others.
    present = [source for source in sources if os.path.isfile(source)]
    common = Path(os.path.commonpath([source.parent for source in present or sources]))
    shards = [
        Shard(source, target, Path(f"{os.path.relpath(source, common)}.{suffix}"), recipe)
        for source in sources
    ]
    inputs = set(map(_identity, present))
    for shard in shards:
        if os.path.exists(shard.output) and _identity(shard.output) in inputs:
            raise DataError(
                f"{shard.output} is an input, and would be replaced by the output of "
                f"{shard.source}. Give -o another folder."
            )
    try:
        (target / RECORDS).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise DataError(f"{folder}: cannot be the folder for outputs: {error.strerror}.") from None
    return shards


def sweep(shards: Sequence[Shard]) -> None:
    """Delete the unfinished parts of these outputs. Another run may be writing others."""
    ours = {shard.record.stem for shard in shards}
    for part in shards[0].record.parent.glob("*.part"):
        if part.name.partition(".")[0] in ours:
            with suppress(OSError):
                part.unlink()


def _absolute(file: str) -> Path:
    path = Path(file).absolute()
    return path.parent.resolve() / path.name if ".." in path.parts else path


def _identity(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_dev, status.st_ino


def _stamp(path: Path) -> list[int]:
    status = path.stat()
    return [status.st_size, status.st_mtime_ns]
