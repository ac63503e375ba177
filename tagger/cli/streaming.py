"""What `tag`, `score` and `filter` share: running a job over files, here or on a cluster."""

import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any, BinaryIO

import click

from corpora import DataError
from corpora.formats.detection import format_of_name
from corpora.io.atomic import atomic
from corpora.io.compression import codec_of_name, packed
from corpora.io.folders import input_files
from corpora.wording import counted
from tagger.cli.messages import note, progress
from tagger.cli.paths import current_guard
from tagger.evaluation.perplexity import Totals
from tagger.models.language.interface import LanguageModel
from tagger.pipeline import Job, Tally, run
from tagger.pipeline.running import require_named_format, run_twice

SPREADSHEETS = (".xlsx", ".xls", ".ods")


class _Terminal:
    """An output on which the text's control characters are shown, and not obeyed."""

    def __init__(self, file: BinaryIO) -> None:
        self.file, self.flush = file, file.flush

    def write(self, data: bytes) -> None:
        controls = rb"[\x00-\x08\x0b-\x1f\x7f]|\xc2[\x80-\x9f]"
        data = data.replace(b"\r\n", b"\n")  # `filter` copies a file's own line ends
        self.file.write(re.sub(controls, lambda found: b"\\x%02x" % found[0][-1], data))


@contextmanager
def opened(path: str | None) -> Iterator[Any]:
    """Standard output, or a file that is written whole or not at all, compressed as it is named."""
    codec = codec_of_name(path or "")
    with atomic(path) as file, packed(file, codec) as output:
        yield _Terminal(file) if file.isatty() and not codec else output


def stream(
    model: LanguageModel,
    job: Job,
    files: tuple[str, ...],
    output: str | None,
    scheduler: str | None,
    jobs: int | None,
    rejected: str | None = None,
    tally: Tally | None = None,
) -> Totals:
    """Run a job as a command does, with its progress and its notes. `tally` is added to."""
    label = "Filtering" if job.keep else "Scoring" if job.scoring else "Tagging"
    tally = tally or Tally()
    _refuse_sentence(files)
    if scheduler or _is_folder(output):
        if not files or "-" in files or output in (None, "-"):
            flag = "--scheduler" if scheduler else "An output folder"
            raise click.UsageError(f"{flag} needs FILEs to read and -o FOLDER to write to.")
        if rejected == "-" or os.path.isfile(rejected or ""):
            raise click.UsageError("the output is a folder, so --rejected must be one too.")
        from tagger.pipeline.folder import run_each

        start = run_each
        if scheduler:
            from tagger.integrations.dask import distribute

            start = partial(distribute, scheduler=scheduler)
        with progress(label, unit=" files") as update:
            totals = start(
                model,
                job,
                files,
                str(output),
                jobs=jobs,
                notify=note,
                update=update,
                rejected=rejected,
                tally=tally,
                guard=current_guard(),
            )
    elif job.same_names:
        raise click.UsageError("--same-names is for a folder of outputs: -o FOLDER/.")
    else:
        totals = _to_one_output(model, job, files, output, rejected, jobs, label, tally)
    if tally.skipped:
        note(f"Skipped {counted(tally.skipped, 'bad document')} in all.")
    if tally.bad_shards:
        note(
            f"{counted(tally.bad_shards, 'shard')} could not be read to the end. "
            "How many documents that left out is not known."
        )
    return totals


def _to_one_output(
    model: LanguageModel,
    job: Job,
    named: tuple[str, ...],
    output: str | None,
    rejected: str | None,
    jobs: int | None,
    label: str,
    tally: Tally,
) -> Totals:
    if _is_folder(rejected):
        raise click.UsageError("--rejected is a folder, so the output must be too: -o FOLDER/.")
    to_stdout = output in (None, "-") or rejected == "-"
    written = [output, rejected, "/dev/stdout" * to_stdout, *current_guard().outputs_among_inputs]
    files = input_files(named, written, note) or ["-"]
    size = sum(map(os.path.getsize, files)) if all(map(os.path.isfile, files)) else None
    done, is_twice = 0, bool(job.keep and job.keep.best)
    with ExitStack() as stack:
        file = stack.enter_context(opened(output))
        others = stack.enter_context(opened(rejected)) if rejected else None
        update = stack.enter_context(progress(label, unit="B", unit_scale=True))

        def advance(more: int) -> None:
            nonlocal done
            done += more
            if not isinstance(file, _Terminal):
                update(done, size and size * (1 + is_twice))

        def check_format(format: str) -> None:
            for name, one in (output, file), (rejected, others):
                require_named_format(name or "", format)
                if format == "parquet" and isinstance(one, _Terminal):
                    raise click.UsageError("Parquet is not text. Give -o a file name.")
            _check_extension(output or "", job, format)

        totals = (run_twice if is_twice else run)(
            *(model, job, files, file, jobs, note, advance),
            rejected=others,
            tally=tally,
            name_files=len(named) > 1 or any(map(os.path.isdir, named)),
            on_format=check_format,
        )
        if (tally.skipped or tally.bad_shards) and output and current_guard().reads(output):
            raise DataError(
                f"{output} is left as it was, since what was skipped would be lost. "
                "Give -o another name."
            )
        return totals


def _is_folder(path: str | None) -> bool:
    return path not in (None, "-") and (
        str(path).endswith(("/", os.sep)) or os.path.isdir(str(path))
    )


def _refuse_sentence(arguments: tuple[str, ...]) -> None:
    """Words given in place of files."""
    if " " not in (words := " ".join(arguments)):
        return
    is_like_path = re.search(r"[/\\]|\.\w+(?: |$)", words) and len(words.split()) < 4
    are_files = any(one == "-" or os.path.lexists(one) for one in arguments)
    if not is_like_path and not are_files:
        import shlex

        command = click.get_current_context().info_name
        raise DataError(
            f"there is no file called {arguments[0][:60]!r}. To {command} these words, use:\n"
            f"  echo {shlex.quote(words[:200])} | hmmtag {command}"
        )


def _check_extension(output: str, job: Job, format: str) -> None:
    """Say so if the output's name promises another format than the one that is being written."""
    promised = "csv" if output.lower().endswith(SPREADSHEETS) else format_of_name(output)
    if job.keep or job.add or promised in (None, "text"):
        return
    if output.lower().endswith(SPREADSHEETS):
        note(f"{output} will hold {format} text; for a spreadsheet, use --to csv and a .csv name.")
    elif promised != format and (promised, format) != ("xml", "vertical"):
        from corpora.writing import FORMATS

        choices = ("tsv", "jsonl", "csv") if job.scoring else FORMATS
        advice = f"--to chooses among {', '.join(choices)}"
        advice = f"for {promised}, add --to {promised}" if promised in choices else advice
        note(f"{output} will hold {format}, whatever its name; {advice}.")
