"""What a run is asked to do, and the part of it that differs from command to command."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple

from corpora.batch import Batch, Id
from corpora.reading import LINE_FORMATS, RECORD_FORMATS, Input, Piece, Reading, open_input
from corpora.tokenizer import Conventions
from tagger.evaluation.perplexity import Totals
from tagger.models.inference import Options
from tagger.models.language.interface import LanguageModel
from tagger.segmenting import conventions_of

if TYPE_CHECKING:
    from tagger.pipeline.selection import Keep

# Models of symbols and not of a language, in whose input a line break always ends a sequence.
SEQUENCE_ESTIMATORS = ("handwritten", "random")


class Job(NamedTuple):
    """What to do with each file: tag it, score it, or with `keep` filter it."""

    scoring: bool = False
    options: Options = Options()
    per_token: bool = False
    from_format: str | None = None
    to_format: str | None = None
    encoding: str | None = None
    field: str | None = None  # of a record, that holds its text
    tag_column: int | None = None  # of vertical input, from 1, that takes the new tags
    columns: tuple[str, ...] = ()  # to print for each word; the word and its tag if there are none
    lemmas: bool = False
    as_written: bool = False
    carry: tuple[str, ...] = ()  # as in `Reading`
    leave_out: tuple[str, ...] = ()
    skip_bad: bool = False
    spelling: bool = True
    start: bool = True  # whether a sentence is scored from the start of one
    end: bool = True  # and whether its end is scored
    by: str = "sentence"  # or "document": what a score is given for
    keep: "Keep | None" = None  # the documents that pass the filter
    against: LanguageModel | None = None  # whose bits per byte are subtracted
    add: str | None = None  # the field of each record that is to take its scores
    survey: bool = False  # gather what a report on thresholds needs
    same_names: bool = False  # in a folder of outputs


class Source(NamedTuple):
    """An input file."""

    name: str  # for the output
    format: str
    among_others: bool  # so that the output must name it
    shown: str = ""  # its name in messages

    @property
    def has_ids(self) -> bool:
        return self.format in (*RECORD_FORMATS, "vertical")

    def labels(self, line_documents: bool = False) -> tuple[str, ...]:
        """The columns that name a source, in a table whose first input this is."""
        has_ids = self.has_ids or (line_documents and self.format in LINE_FORMATS)
        return ("file", "id") if self.among_others else ("id",) * has_ids


class Worked(NamedTuple):
    result: Any  # for `Task.use`; it can be pickled
    totals: Totals
    faults: dict[int, str]  # why each impossible sentence is so
    foreign: bool | None = None  # whether it is in another language than the model's, if judged


class Task(ABC):
    """`work` runs in any thread. The rest run in the order of the input, one at a time."""

    format = ""  # of the output, once `start` has chosen it
    judged: Source | None = None  # the last file whose language is settled
    line_documents = keep_originals = False  # as in `Reading`

    def __init__(self, model: LanguageModel, job: Job, output: BinaryIO) -> None:
        self.model, self.job, self.output = model, job, output

    def start(self, first: Source) -> None:  # noqa: B027
        """Begin the output. The first input may decide its format and its columns."""

    @abstractmethod
    def work(self, batch: Batch, piece: Piece, source: Source) -> Worked: ...

    @abstractmethod
    def use(self, result: Any) -> None: ...

    def begin(self, source: Source, id: Id | None) -> None:  # noqa: B027
        """The results that follow are the parts of one document."""

    def end(self) -> None:  # noqa: B027
        """The document that `begin` opened is whole."""

    def finish(self) -> None:  # noqa: B027
        """End the output, after the last input."""

    def write(self, data: bytes) -> None:
        if data:
            self.output.write(data)
            self.output.flush()


def open_text(
    model: LanguageModel | None,
    path: str,
    format: str | None,
    encoding: str | None,
    notify: Callable[[str], None],
    reading: Reading | None = None,
    options: Options | None = None,
) -> AbstractContextManager[Input]:
    """Open a file to be split as a model needs; None is a model of symbols that is yet to be."""
    by_line = model is None or model.about.estimator in SEQUENCE_ESTIMATORS
    reading = (reading or Reading())._replace(prose="lines" if by_line else "text")
    if model:
        reading = reading._replace(tokenization=model.about.tokenization)
    conventions = conventions_of(model, options) if model else Conventions()
    return open_input(path, format, encoding, conventions, notify, reading)
