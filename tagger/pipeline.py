"""From files to bytes: read pieces, tag or score them in threads, and write them in order."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import BinaryIO

import numpy as np

from corpora import DataError
from corpora.batch import Batch
from corpora.reading import Piece, open_input
from corpora.text import Habits
from corpora.writing import Labels, Paths, Tagging, Writer, writer
from tagger.models.decoding import Options, decode, score
from tagger.models.model import Model
from tagger.models.threads import in_order
from tagger.models.totals import Totals

MOST_FAULTS = 20  # impossible sentences that are explained one by one


@dataclass(frozen=True)
class Job:
    """What to do with each file."""

    scoring: bool = False
    options: Options = field(default_factory=Options)
    per_token: bool = False
    from_format: str | None = None
    to_format: str | None = None
    encoding: str | None = None


def habits_of(model: Model) -> Habits:
    return Habits.from_json(model.about.habits) if model.about.habits else Habits()


def run(
    model: Model,
    job: Job,
    paths: Sequence[str],
    output: BinaryIO,
    jobs: int | None = None,
    notify: Callable[[str], None] = lambda note: None,
    advance: Callable[[int], object] = lambda size: None,
) -> Totals:
    """Tag or score files into one output. `advance` is told how many bytes each piece was."""
    if job.scoring or job.options.confidence or job.options.decoder == "posterior":
        model.require_probabilities()
    model.tagset(job.options.tagset)
    stream = _Stream(model, job, output, notify, advance)
    for path in paths:
        with open_input(path, job.from_format, job.encoding, habits_of(model), notify) as source:
            stream.open(source.name, source.format)
            in_order(stream.work, stream.use, source.pieces(), jobs)
    if stream.totals.impossible > MOST_FAULTS:
        notify(f"{stream.totals.impossible:,} sentences in all are impossible under this model.")
    return stream.totals


@dataclass(frozen=True)
class _Done:
    rendered: bytes
    totals: Totals
    faults: dict[int, str]
    sentences: int  # blank lines too
    size: int


class _Stream:
    """`work` runs in any thread; `use` runs on its results in order."""

    def __init__(
        self,
        model: Model,
        job: Job,
        output: BinaryIO,
        notify: Callable[[str], None],
        advance: Callable[[int], object],
    ) -> None:
        self.model, self.job, self.output = model, job, output
        self.notify, self.advance = notify, advance
        self.totals = Totals()
        self.format = job.to_format
        self.writer: Writer | None = None

    def open(self, name: str, format: str) -> None:
        self.name, self.sentences = name, 0
        self.unit = "line" if format in ("lines", "tokens", "chars") else "sentence"
        if self.writer or self.job.scoring:
            return
        self.format = self.format or (format if format in ("tsv", "conllu") else "slash")
        self.writer = writer(self.format)
        options = self.job.options
        if options.k_best and options.confidence and self.format != "jsonl":
            raise DataError(
                "only jsonl has room for both --k-best and --confidence. Add --to jsonl."
            )
        if (options.k_best or options.confidence) and self.format == "conllu":
            raise DataError("CoNLL-U has no place for --k-best or --confidence. Add --to jsonl.")

    def work(self, piece: Piece) -> _Done:
        batch = piece.batch()
        lengths = np.diff(batch.bounds)
        if self.writer:
            tagging, faults = self._tag(batch)
            rendered = self.writer.render(batch, tagging)
        else:
            from tagger.views.scores import render

            scored = score(self.model, batch, self.job.options.narrow)
            faults = scored.faults
            rendered = render(
                batch, scored, self.model.has_end, self.format or "tsv", self.job.per_token
            )
        faults = {sentence: why for sentence, why in faults.items() if lengths[sentence]}
        totals = (
            Totals(int(np.count_nonzero(lengths)), len(batch.starts), len(faults))
            if self.writer
            else Totals.of(batch.bounds, scored)
        )
        return _Done(rendered, totals, faults, len(lengths), piece.size)

    def use(self, done: _Done) -> None:
        self.output.write(self.writer.finish(done.rendered) if self.writer else done.rendered)
        self.output.flush()
        for sentence, why in list(done.faults.items())[
            : max(MOST_FAULTS - self.totals.impossible, 0)
        ]:
            self.notify(
                f"{self.name}, {self.unit} {self.sentences + sentence + 1} is impossible: {why}."
            )
        self.sentences += done.sentences
        self.totals += done.totals
        self.advance(done.size)

    def _tag(self, batch: Batch) -> tuple[Tagging, dict[int, str]]:
        model, options = self.model, self.job.options
        found = decode(model, batch, options)

        def labels(name: str | None) -> Labels:
            tagset = model.tagset(name)
            return Labels(tagset.tags.take(found.states), tagset.names)

        upos = xpos = None
        if self.format == "conllu":
            upos = labels("upos") if "upos" in model.tagsets else None
            if options.tagset not in (None, "upos"):
                xpos = labels(options.tagset)
            elif not upos or set(model.tagset("native").names) != set(upos.names):
                xpos = labels("native")
        paths = Paths(*found.paths) if found.paths else None
        return Tagging(*labels(options.tagset), upos, xpos, found.confidence, paths), found.faults
