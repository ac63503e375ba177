"""Tag, score or filter many files on a Dask cluster, into an output each."""

import io
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from typing import Any

from corpora import DataError
from corpora.io.guard import Guard
from corpora.wording import counted
from tagger.base.threads import cores
from tagger.evaluation.perplexity import Totals
from tagger.integrations.shards import Shard, plan, sweep
from tagger.models.language.interface import LanguageModel
from tagger.pipeline import Job, Tally, run
from tagger.pipeline.folder import Result
from tagger.pipeline.inputs import FileNotes
from tagger.pipeline.running import SKIP_ADVICE
from tagger.pipeline.selection import settle

MOST_FAILURES = 20  # files whose errors are given one by one


def distribute(
    model: LanguageModel,
    job: Job,
    files: Sequence[str],
    folder: str,
    scheduler: str,
    jobs: int | None = None,
    notify: Callable[[str], None] = lambda note: None,
    update: Callable[[int, int], None] = lambda done, total: None,
    rejected: str | None = None,
    tally: Tally | None = None,
    guard: Guard | None = None,
) -> Totals:
    """Write the outputs that the folder lacks, and return the totals over all the files.

    `jobs` is the threads of a "local" cluster in all, and on any other the threads for each file.
    `update` is told the files done and the files in all. A bad file raises `DataError`, but only
    once the others are done.
    """
    if not (find_spec("dask") and find_spec("distributed")):
        raise DataError("--scheduler needs Dask. Install hmmtag with its extra, hmmtag[dask].")
    run(model, job, [], io.BytesIO())  # a job that the model cannot do fails here, and only once
    listed = plan(model, job, files, folder, rejected, notify, guard)
    shards = list(dict.fromkeys(listed))
    if job.keep and job.keep.best:
        shards = _with_limits(model, job, shards, scheduler, jobs, notify, update)
    totals: dict[Shard, Totals] = {}
    failures: dict[Shard, str] = {}
    notes = FileNotes(notify)

    def use(shard: Shard, outcome: Result | Exception) -> None:
        if isinstance(outcome, Exception):
            failures[shard] = _explain(shard, outcome)
        else:
            totals[shard] = outcome.totals
            if tally:
                tally.add(outcome.tally)
            for note in outcome.notes:
                notes.about(str(shard.source), note)
        update(len(totals) + len(failures), len(shards))

    left = []
    for shard in shards:
        try:
            outcome: Result | Exception | None = shard.finished()
        except (OSError, DataError) as error:
            outcome = error
        if outcome is None:
            left.append(shard)
        else:
            use(shard, outcome)
    all_files = counted(len(shards), "file")
    if totals:
        notify(f"Skipping {len(totals):,} of {all_files}, already done in {folder}.")
    sweep(shards)
    if left:
        _on_cluster(partial(Shard.make, model=model, job=job), left, scheduler, jobs, use, notify)
    notes.sum_up()
    if failures:
        rest = f" The outputs of the others are in {folder}." if totals else ""
        raise _failed(shards, failures, rest)
    return sum((totals[shard] for shard in listed), Totals())  # in order, to round alike each time


def _with_limits(
    model: LanguageModel,
    job: Job,
    shards: list[Shard],
    scheduler: str,
    jobs: int | None,
    notify: Callable[[str], None],
    update: Callable[[int, int], None],
) -> list[Shard]:
    """The shards, each with the limits that keep its part of the best documents of all."""
    assert job.keep is not None
    ranked: dict[Shard, Tally] = {}
    failures: dict[Shard, str] = {}

    def use(shard: Shard, outcome: Tally | Exception) -> None:
        if isinstance(outcome, Exception):
            failures[shard] = _explain(shard, outcome)
        else:
            ranked[shard] = outcome
        update(len(ranked) + len(failures), len(shards))

    _on_cluster(partial(Shard.ranked, model=model, job=job), shards, scheduler, jobs, use, notify)
    if failures:
        raise _failed(shards, failures, " Nothing was written, as --best needs them all.")
    keeps = settle(job.keep, [ranked[shard] for shard in shards])
    return [replace(shard, keep=keep) for shard, keep in zip(shards, keeps, strict=True)]


def _failed(shards: list[Shard], failures: dict[Shard, str], sequel: str) -> DataError:
    lines = [failures[shard] for shard in shards if shard in failures][:MOST_FAILURES]
    advice = [SKIP_ADVICE] * any(line.endswith(SKIP_ADVICE) for line in lines)
    lines = [line.removesuffix(SKIP_ADVICE).rstrip() for line in lines]
    summary = f"{len(failures):,} of {counted(len(shards), 'file')} failed.{sequel}"
    return DataError("\n".join([*lines, summary, *advice]))


def _on_cluster(
    work: Callable[..., Any],
    shards: list[Shard],
    scheduler: str,
    jobs: int | None,
    use: Callable[[Shard, Any], None],
    notify: Callable[[str], None],
) -> None:
    from tagger.integrations.cluster import connect, each

    workers = min(jobs or cores(), len(shards))
    threads = (jobs or cores()) // workers if scheduler == "local" else jobs or 1
    work = partial(work, threads=threads)
    with ExitStack() as stack:
        stack.callback(sweep, shards)  # what a local worker left as it was closed
        client = stack.enter_context(connect(scheduler, workers))
        stack.callback(sweep, shards)  # which stops any work that is still going on
        each(client, work, shards, use, notify)


def _explain(shard: Shard, error: Exception) -> str:
    """What went wrong, beginning with the file's name."""
    source, reason = str(shard.source), str(error) or type(error).__name__
    if isinstance(error, OSError) and error.strerror:
        failed = "cannot be read" if error.filename == source else f"cannot write {shard.output}"
        reason = f"{failed}: {error.strerror}."
    return reason if reason.startswith(source) else f"{source}: {reason}"
