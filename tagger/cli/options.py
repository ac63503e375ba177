"""The options that several commands share."""

import math
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from corpora.formats.plain import TOKENIZATIONS
from corpora.io.encodings import is_encoding
from corpora.reading import CORPUS_FORMATS, FORMATS
from tagger.cli.messages import note, quiet_option, steady_progress
from tagger.cli.paths import DEFAULT_MODEL, NotedPath, model_path
from tagger.loading import as_tagger, load
from tagger.models.inference import Options
from tagger.models.language.interface import LanguageModel
from tagger.models.model import Model
from tagger.trellis.viterbi import COMPILED

if TYPE_CHECKING:
    from tagger.pipeline import Job

TAGSETS = ("universal", "native", "upos", "penn")

Decorator = Callable[[Any], Any]


class Finite(click.FloatRange):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if not math.isfinite(number := super().convert(value, param, ctx)):
            self.fail(f"{value} is not a finite number.", param, ctx)
        return number


def together(*decorators: Decorator) -> Decorator:
    def apply(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def job(**settings: Any) -> "Job":
    """A job for the pipeline, from a command's options. Those of decoding become its `options`."""
    from tagger.pipeline import Job

    own = {name: settings.pop(name) for name in Job._fields if name in settings}
    given = {name: value for name, value in settings.items() if value is not None}
    return Job(options=Options(**given), **own)


def warn_if_uncompiled() -> None:
    if not COMPILED:
        note("hmmtag is uncompiled, and so far slower. Install it again with a C compiler.")


def open_model(path: str | None, tokenization: str | None = None) -> Model:
    """The tagger that `-m` names, or else the default one."""
    return as_tagger(open_language_model(path, tokenization), model_path(path))


def open_language_model(path: str | None, tokenization: str | None = None) -> LanguageModel:
    """The model that `-m` names, or else the default one, splitting text as `--tokenize` says."""
    warn_if_uncompiled()
    if not path and model_path(path):
        note(f"Using {DEFAULT_MODEL}, from the current folder; -m chooses another model.")
    return load_any(model_path(path)).with_tokenization(tokenization)


def load_any(name: str | None) -> LanguageModel:
    """`tagger.load`, with notes and bars for a language's first use."""
    return load(name, note, steady_progress)


def load_model(name: str | None) -> Model:
    """`load_any`, for a model that must have tags."""
    return as_tagger(load_any(name), name)


def suggest_english(path: str | None) -> None:
    """Tell someone at a terminal, who has not chosen a model, of the better one for tagging."""
    if model_path(path) is None and all(one and one.isatty() for one in (sys.stdout, sys.stderr)):
        note("This is the Brown model, from 1961. For today's English, add -m english.")


def _encoding(context: click.Context, option: click.Parameter, name: str | None) -> str | None:
    if not is_encoding(name or "utf-8"):
        raise click.BadParameter(f"no encoding is called {name!r}. Try utf-8 or cp1252.")
    return name


def _lexicon(
    context: click.Context, option: click.Parameter, path: str | None
) -> dict[str, list[str]] | None:
    if path is None or context.resilient_parsing:
        return None
    from corpora.formats.word_list import read_lexicon

    return read_lexicon(path, note)


def _from(formats: tuple[str, ...]) -> Decorator:
    return together(
        click.option(
            "-f",
            "--from",
            "from_format",
            type=click.Choice(formats),
            help="The input's format.  [default: detected]",
        ),
        click.option(
            "--encoding",
            metavar="NAME",
            callback=_encoding,
            help="The input's encoding.  [default: detected]",
        ),
    )


# Paths are not checked here: a missing file is bad data, with exit code 1, and not bad usage.
PATH = NotedPath(allow_dash=True, readable=False)
COUNT = click.IntRange(min=1)

model = click.option(
    "-m",
    "--model",
    "model_file",
    type=PATH,
    envvar="HMMTAG_MODEL",
    help="A file, english, brown, or a language such as german.  "
    f"[default: $HMMTAG_MODEL, else {DEFAULT_MODEL}, else brown]",
)
tagset = click.option(
    "--tagset", type=click.Choice(TAGSETS), help="The tags to give.  [default: the model's]"
)
lexicon = click.option(
    "--lexicon",
    type=PATH,
    callback=_lexicon,
    help="Lines of word<TAB>TAG, or with more tags. A listed word takes only those.",
)
tag_column = click.option(
    "--tag-column",
    type=click.IntRange(2, 1000),
    metavar="N",
    help="The column of tsv or vertical that holds the tags, from 1.",
)
field = click.option(
    "--field", metavar="NAME", help="The field or column that holds the text.  [default: text]"
)
text_input = _from(FORMATS)
tokenize = click.option(
    "--tokenize",
    "tokenization",
    type=click.Choice(TOKENIZATIONS),
    help="Split running text as prose, or each line at its spaces or into its characters.  "
    "[default: as the model's training text was]",
)
corpus_input = together(
    click.argument("sources", metavar="[CORPUS]...", nargs=-1, type=PATH),
    click.option(
        "--split", type=click.Choice(["train", "dev", "test", "all"]), help="Of a named corpus."
    ),
    _from(CORPUS_FORMATS),
)
jobs = click.option(
    "-j", "--jobs", type=click.IntRange(1, 1024), metavar="N", help="Threads.  [default: all cores]"
)
common = together(jobs, quiet_option)
decoder = together(
    click.option(
        "--decoder",
        type=click.Choice(["viterbi", "posterior"]),
        default="viterbi",
        help="The likeliest sequence (default), or each token's likeliest tag.",
    ),
    click.option("--exact", is_flag=True, help="Consider even a word's least likely states."),
)
pruning = together(
    click.option(
        "--beam",
        type=Finite(min=0),
        metavar="RATIO",
        help="Keep states within this ratio of the best: 0.001 and 1000 mean the same.",
    ),
    click.option(
        "--keep-mass",
        type=Finite(0, 1, min_open=True),
        metavar="P",
        help="Keep the best states that hold this share of the probability.",
    ),
    click.option("--max-states", type=COUNT, metavar="N", help="Keep at most N states a token."),
)
streaming = together(
    click.argument("files", metavar="[FILE]...", nargs=-1, type=PATH),
    model,
    text_input,
    field,
    tokenize,
    click.option("--skip-bad", is_flag=True, help="Note each bad document, and carry on."),
    click.option(
        "-o",
        "--output",
        type=PATH,
        help="A file, compressed if it ends in .gz, .zst, .xz or .bz2; or a FOLDER/.",
    ),
    click.option(
        "--same-names",
        is_flag=True,
        help="In that folder, give each output its input's name and compression.",
    ),
    click.option(
        "--scheduler", metavar="ADDRESS", help="Run on this Dask cluster; `local` starts one here."
    ),
    common,
)
