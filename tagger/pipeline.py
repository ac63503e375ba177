"""From files to bytes: read pieces, tag or score them in threads, and write them in order."""

from collections.abc import Callable, Generator, Sequence
from contextlib import AbstractContextManager, closing
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import BinaryIO, NamedTuple

import numpy as np

from corpora import DataError
from corpora.io.reading import Input, Piece, open_input
from corpora.io.writing import Labels, Tagging, Writer, writer
from corpora.tokenizer import Conventions
from tagger.base.arrays import take
from tagger.base.threads import in_order
from tagger.evaluation.perplexity import Totals
from tagger.models.inference import Decoded, Options, decode, score
from tagger.models.model import Model

LARGE_PIECE = 1 << 16  # bytes; an input that starts with this many is worth threads at once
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
    spelling: bool = True
    by: str = "sentence"


def conventions_of(model: Model) -> Conventions:
    return (
        Conventions.from_json(model.about.conventions) if model.about.conventions else Conventions()
    )


def open_text(
    model: Model | None,
    path: str,
    format: str | None,
    encoding: str | None,
    notify: Callable[[str], None],
) -> AbstractContextManager[Input]:
    """Open a file to be split as a model needs; None is a model of symbols that is yet to be."""
    conventions = conventions_of(model) if model else Conventions()
    return open_input(path, format, encoding, conventions, notify)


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
    with closing(stream.pieces(paths)) as pieces:
        first = list(islice(pieces, 1))
        many = any(piece.size >= LARGE_PIECE for _, piece in first)
        in_order(stream.work, stream.use, chain(first, pieces), jobs, many)
    if stream.totals.impossible > MOST_FAULTS:
        notify(f"{stream.totals.impossible:,} sentences in all are impossible under this model.")
    if stream.totals.impossible and not job.from_format and model.emits_characters:
        notify("the model's symbols are characters; if no spaces divide them, add --from chars.")
    return stream.totals


@dataclass
class _Place:
    """How far the output has come through one file."""

    name: str
    unit: str  # what to call a sentence of it
    sentences: int = 0


class _Done(NamedTuple):
    rendered: bytes
    totals: Totals
    faults: dict[int, str]
    place: _Place
    sentences: int  # blank lines too
    size: int


@dataclass
class _Stream:
    """`work` runs in any thread; `use` runs on its results in order."""

    model: Model
    job: Job
    output: BinaryIO
    notify: Callable[[str], None]
    advance: Callable[[int], object]
    totals: Totals = field(default_factory=Totals)
    format: str = ""  # of the output; the first file may decide it
    writer: Writer | None = None  # for tagging

    def pieces(self, paths: Sequence[str]) -> Generator[tuple[_Place, Piece], None, None]:
        """Those of all the files in turn, so that many small files keep the threads busy too."""
        job, conventions = self.job, conventions_of(self.model)
        for path in paths:
            with open_input(
                path, job.from_format, job.encoding, conventions, self.notify
            ) as source:
                if not self.format:
                    self.format = _output_format(job, source.format)
                    self.writer = None if job.scoring else writer(self.format)
                by_line = source.format in ("lines", "tokens", "chars")
                place = _Place(source.name, "line" if by_line else "sentence")
                yield from ((place, piece) for piece in source.pieces())

    def work(self, item: tuple[_Place, Piece]) -> _Done:
        place, piece = item
        batch = piece.batch()
        lengths = np.diff(batch.bounds)
        if self.writer:
            decoded = decode(self.model, batch, self.job.options)
            rendered = self.writer.render(batch, self._tagging(decoded))
            faults = {
                sentence: why for sentence, why in decoded.faults.items() if lengths[sentence]
            }
            totals = Totals(int(np.count_nonzero(lengths)), len(batch.starts), len(faults))
        else:
            from tagger.views.scores import render

            scored = score(self.model, batch, self.job.options.narrow)
            rendered = render(batch, scored, self.model.has_end, self.format, self.job.per_token)
            faults = {sentence: why for sentence, why in scored.faults.items() if lengths[sentence]}
            totals = Totals.of(batch.bounds, scored)
        return _Done(rendered, totals, faults, place, len(lengths), piece.size)

    def use(self, done: _Done) -> None:
        self.output.write(self.writer.finish(done.rendered) if self.writer else done.rendered)
        self.output.flush()
        place, room = done.place, max(MOST_FAULTS - self.totals.impossible, 0)
        for sentence, why in islice(done.faults.items(), room):
            number = place.sentences + sentence + 1
            self.notify(f"{place.name}, {place.unit} {number} is impossible: {why}.")
        place.sentences += done.sentences
        self.totals += done.totals
        self.advance(done.size)

    def _tagging(self, found: Decoded) -> Tagging:
        model, asked = self.model, self.job.options.tagset

        def labels(name: str | None) -> Labels:
            tagset = model.tagset(name)
            return Labels(take(tagset.tags, found.states), tagset.names)

        upos = xpos = None
        if self.format == "conllu":
            upos = labels("upos") if "upos" in model.tagsets else None
            if asked not in (None, "upos"):
                xpos = labels(asked)
            elif not upos or set(model.tagset("native").names) != set(upos.names):
                xpos = labels("native")
        return Tagging(*labels(asked), upos, xpos, found.confidence, found.paths)


def _output_format(job: Job, input_format: str) -> str:
    if job.scoring:
        return job.to_format or "tsv"
    format = job.to_format or (input_format if input_format in ("tsv", "conllu") else "slash")
    k_best, confidence = job.options.k_best, job.options.confidence
    if k_best and confidence and format != "jsonl":
        raise DataError("only jsonl has room for both --k-best and --confidence. Add --to jsonl.")
    if (k_best or confidence) and format == "conllu":
        raise DataError("CoNLL-U has no place for --k-best or --confidence. Add --to jsonl.")
    return format
