"""One file's share of a run on a cluster: where its output goes, and whether it is there yet.

Beside the outputs, the folder `RECORDS` holds a record of each: what it was made from and with,
its totals and its notes. An output is written there too, as a part, and moved out once whole.
"""

import hashlib
import json
import os
import pickle
import shutil
import stat
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from corpora import DataError
from corpora.io.atomic import atomic
from corpora.io.guard import Guard
from tagger.evaluation.perplexity import Totals
from tagger.models.language.interface import LanguageModel
from tagger.pipeline import Job, Tally, folder
from tagger.pipeline.folder import Result, Target
from tagger.version import VERSION

RECORDS = ".hmmtag"


@dataclass(frozen=True)
class Shard(Target):
    recipe: str  # a digest of the model and the job

    @property
    def record(self) -> Path:
        return self.folder / RECORDS / f"{hashlib.sha256(bytes(self.name)).hexdigest()[:32]}.json"

    def finished(self) -> Result | None:
        """What an earlier run found, if its output is the one that this run would write."""
        origin = self._origin()
        try:
            record = json.loads(self.record.read_bytes())
            if record["output"] != self._stamps():
                return None
            if record["origin"] == origin:
                return Result(
                    Totals(**record["totals"]), Tally.from_json(record["tally"]), record["notes"]
                )
            earlier = record["origin"]["source"]
            if self.source.samefile(earlier):
                return None
        except (OSError, ValueError, LookupError, TypeError):
            return None
        raise DataError(f"{self.output} is the output of {earlier}. Delete it, or change -o.")

    def make(self, model: LanguageModel, job: Job, threads: int) -> Result:
        """Write the output and then its record. This runs on a worker."""
        self._require_paths()
        origin = self._origin()
        parts = [self.record.with_suffix(f".{os.urandom(8).hex()}.part") for _ in self.outputs]
        try:
            with ExitStack() as stack:
                files = [stack.enter_context(open(part, "xb")) for part in parts]
                # Looking for the part after each piece stops the work once it is swept away.
                source, still_wanted = str(self.source), lambda size: parts[0].stat()
                result = self.write(model, job, source, files, threads, still_wanted)
                for file in files:
                    file.flush()
                    os.fsync(file.fileno())
            if not result.is_skipped:
                for part, output in zip(parts, self.outputs, strict=True):
                    _move(part, output)
                parts[0].write_text(json.dumps(self._record(origin, result)))
                parts[0].replace(self.record)
        finally:
            for part in parts:
                part.unlink(missing_ok=True)
        return result

    def ranked(self, model: LanguageModel, job: Job, threads: int) -> Tally:
        """The first pass of a job that keeps the best documents. This runs on a worker."""
        self._require_paths()
        self._origin()
        return self.rank(model, job, str(self.source), threads)

    def _require_paths(self) -> None:
        for path in self.source, self.record.parent:
            if not os.path.exists(path):
                raise DataError(f"its worker cannot see {path}. Each needs it at that path.")

    def _record(self, origin: dict[str, Any], result: Result) -> dict[str, Any]:
        return {
            "origin": origin,
            "output": self._stamps(),
            "totals": asdict(result.totals),
            "tally": result.tally.to_json(),
            "notes": result.notes,
        }

    def _stamps(self) -> list[int]:
        return [number for output in self.outputs for number in _stamp(output)]

    def _origin(self) -> dict[str, Any]:
        status = self.source.stat()
        if not stat.S_ISREG(status.st_mode):
            raise DataError("only a regular file can be read on a cluster.")
        # The time of the last change of status shows an edit that put the other time back.
        stamp = [*_stamp(self.source), status.st_ctime_ns]
        return {"source": str(self.source), "stamp": stamp, "recipe": f"{self.recipe} {self.keep}"}


def plan(
    model: LanguageModel,
    job: Job,
    paths: Sequence[str],
    outputs: str,
    rejected: str | None = None,
    notify: Callable[[str], None] = lambda note: None,
    guard: Guard | None = None,
) -> list[Shard]:
    """A shard for each file, with its output in the folder `outputs`."""
    models = b"".join(pickle.dumps(one) for one in (model, job.against))
    recipe = hashlib.sha256(models + repr((VERSION, job)).encode()).hexdigest()
    targets = folder.plan(job, paths, outputs, rejected, notify, guard)
    Path(outputs, RECORDS).mkdir(exist_ok=True)
    return [Shard(**vars(target), recipe=recipe) for target in targets]


def sweep(shards: Sequence[Shard]) -> None:
    """Delete the unfinished parts of these outputs. Another run may be writing others."""
    ours = {shard.record.stem for shard in shards}
    for part in shards[0].record.parent.glob("*.part"):
        if part.name.partition(".")[0] in ours:
            with suppress(OSError):
                part.unlink()


def _move(part: Path, output: Path) -> None:
    output.parent.mkdir(parents=True, exist_ok=True)
    if part.stat().st_dev == output.parent.stat().st_dev:
        part.replace(output)
    else:  # rejected documents may go to another disk
        with open(part, "rb") as source, atomic(output) as copy:
            shutil.copyfileobj(source, copy)


def _stamp(path: Path) -> list[int]:
    status = path.stat()
    return [status.st_size, status.st_mtime_ns]
