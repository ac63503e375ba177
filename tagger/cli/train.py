"""`hmmtag train`."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import click
from click.core import ParameterSource

import corpora
from corpora import named
from corpora.formats.plain import TOKENIZATIONS
from corpora.mixing import odd_tags
from corpora.reading import CORPUS_FORMATS, Reading
from corpora.wording import counted
from tagger.cli import options
from tagger.cli.messages import note, steady_progress
from tagger.cli.saving import model_writer
from tagger.models.metadata import About
from tagger.models.model import Model
from tagger.training.train import ESTIMATORS, GOLD_WEIGHT, MOST_GOLD_WEIGHT, Progress, train

TOKENIZATION_OF: dict[str | None, str] = {"tokens": "spaces", "chars": "chars"}  # by format
WITH_BASE = ("base", "split", "from_format", "encoding", "tag_column", "tagset", "seed")
UNITS = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9}


def _bytes(context: click.Context, option: click.Parameter, size: str | None) -> int | None:
    if size is None:
        return None
    found = re.fullmatch(r"(\d{1,15}\.?\d*) ?(?:([kmg])b?|b)", size.lower())
    if not found or (count := round(float(found[1]) * UNITS[found[2] or ""])) < 1:
        raise click.BadParameter(f"{size!r} is not a size with a unit, such as 15MB or 800kB.")
    return count


@click.command("train")
@click.argument("sources", metavar="[CORPUS]...", nargs=-1, type=options.PATH)
@click.option(
    "--split",
    type=click.Choice(["train", "dev", "test", "all"]),
    help="Of a named corpus.  [default: train]",
)
@options.text_input
@options.tag_column
@click.option(
    "-o",
    "--output",
    type=options.PATH,
    default=options.DEFAULT_MODEL,
    show_default=True,
    help="The model file to write.",
)
@click.option(
    "--base",
    type=options.PATH,
    metavar="MODEL",
    help="Improve this model by CORPUS, in which a blank tag means not checked.",
)
@click.option("--estimator", type=click.Choice(ESTIMATORS), default="refined", show_default=True)
@click.option(
    "--order", type=click.IntRange(2, 4), default=2, show_default=True, help="2 is a bigram."
)
@click.option(
    "--tagset", type=click.Choice(options.TAGSETS), help="The tags that the model gives by default."
)
@click.option(
    "--add-k",
    type=options.Finite(0, 1e9),
    metavar="K",
    help="For textbook; 0 is maximum likelihood.  [default: 0.1]",
)
@click.option(
    "--min-count",
    type=options.COUNT,
    default=1,
    metavar="N",
    help="A word seen fewer times is unknown in perplexity.",
)
@click.option(
    "--seed",
    type=click.IntRange(0, 2**32 - 1),
    default=0,
    metavar="S",
    help="For perceptron and --untagged.",
)
@click.option(
    "--max-size", callback=_bytes, metavar="SIZE", help="Prune the model to fit, such as 15MB."
)
@click.option(
    "--model-labelled",
    type=options.PATH,
    multiple=True,
    metavar="CORPUS",
    help="More text, labelled by a tagger. May be repeated.",
)
@click.option(
    "--gold-weight",
    type=click.IntRange(1, MOST_GOLD_WEIGHT),
    metavar="N",
    help=f"With --model-labelled: how many times a gold sentence counts.  [default: {GOLD_WEIGHT}]",
)
@click.option(
    "--untagged",
    is_flag=True,
    help="Train a language model on plain text, by inducing word classes.",
)
@click.option(
    "--classes",
    type=click.IntRange(1, 1000),
    metavar="N",
    help="With --untagged.  [default: 120, or fewer for a small text]",
)
@click.option(
    "--max-memory",
    callback=_bytes,
    metavar="SIZE",
    help="With --untagged: keep within this, such as 4GB.  [default: half of the machine's]",
)
@click.option(
    "--tokenize",
    "tokenization",
    type=click.Choice(TOKENIZATIONS),
    help="With --untagged: how to split running text, now and whenever the model is used.  "
    "[default: spaces with --from tokens, chars with --from chars, else prose]",
)
@click.option("--field", metavar="NAME", help="With --untagged: the field that holds the text.")
@click.option(
    "--skip-bad", is_flag=True, help="With --untagged: note each bad document, and go on."
)
@options.common
def command(sources: tuple[str, ...], output: str, jobs: int | None, **flags: Any) -> None:
    """Train a model on a tagged corpus, or with --untagged on plain text.

    A CORPUS is brown (the default), treebank, ptb, nltk:NAME, a language as in ud:german, a file or
    a folder. Of a named one, the train split is used.

    \b
    Examples:
      hmmtag train
      hmmtag train treebank --estimator textbook --add-k 0.5 -o textbook.hmm
      hmmtag train gold.conllu --model-labelled more/ --max-size 15MB
      hmmtag train --base english corrections.csv -o mine.hmm
      hmmtag train --untagged novels/ --order 3
    """
    _check(flags, output)
    if flags["base"] is not None and not sources:
        raise click.UsageError("--base needs a CORPUS of corrections.")
    options.warn_if_uncompiled()
    work = _untagged if flags.pop("untagged") else _tagged
    if flags["base"] is not None:
        flags["base"] = options.load_model(flags["base"])
    given = {name: value for name, value in flags.items() if _is_given(value)}
    with model_writer(output) as save, steady_progress("Training") as update:
        model, summary = work(sources or ("brown",), update, **given)
        save(model)
    note(f"Wrote {output}: {summary}")


def _size(about: About) -> str:
    sizes = f"{counted(about.sentences, 'sentence')}, {counted(about.tokens, 'token')}"
    return f"{about.estimator}, order {about.order}, from {sizes}"


def _is_given(value: object) -> bool:
    return value is not None and value is not False and value != ()


def _flag(name: str) -> str:
    return next(one.opts[-1] for one in command.params if one.name == name)


def _check(flags: dict[str, Any], output: str) -> None:
    """Refuse a flag that would have no effect."""
    estimator, untagged = flags["estimator"], flags["untagged"]
    source_of = click.get_current_context().get_parameter_source
    for name in sorted(set(flags) - set(WITH_BASE)) if flags["base"] else ():
        if source_of(name) is ParameterSource.COMMANDLINE:
            raise click.UsageError(
                f"{_flag(name)} is not for --base, which keeps its own settings."
            )
    uses = {
        "add_k": (estimator == "textbook", "--estimator textbook"),
        "gold_weight": (flags["model_labelled"], "--model-labelled"),
        "max_size": (not output.lower().endswith(".toml"), "a .hmm file, not for TOML"),
        **dict.fromkeys(
            ["classes", "max_memory", "field", "skip_bad", "tokenization"], (untagged, "--untagged")
        ),
        **dict.fromkeys(
            ["tagset", "tag_column", "model_labelled"],
            (not untagged, "a tagged corpus, not for --untagged"),
        ),
    }
    for name, (applies, use) in uses.items():
        if _is_given(flags[name]) and not applies:
            raise click.UsageError(f"{_flag(name)} is for {use}.")
    if estimator == "perceptron" and flags["order"] != 2:
        raise click.UsageError("the perceptron has only --order 2.")
    if untagged and estimator != "refined":
        raise click.UsageError("--untagged trains only the refined estimator.")
    if not untagged and flags["from_format"] not in (None, *CORPUS_FORMATS):
        raise click.UsageError(
            f"--from {flags['from_format']} has no tags. Add --untagged to train a language model "
            f"on it, or give one of {', '.join(CORPUS_FORMATS)}."
        )


def _tagged(
    sources: Sequence[str],
    progress: Progress,
    split: str = "train",
    from_format: str | None = None,
    encoding: str | None = None,
    tag_column: int | None = None,
    model_labelled: Sequence[str] = (),
    **settings: Any,
) -> tuple[Model, str]:
    """The model, and the note about it."""
    correcting = "base" in settings

    def load(names: Sequence[str]) -> corpora.Corpus:
        corpus = corpora.load(
            names, split, from_format, encoding, note, tag_column, unchecked=correcting
        )
        if not correcting and (odd := odd_tags(corpus)):
            note(odd)
        return corpus

    corpus = load(sources)
    labelled = load(model_labelled) if model_labelled else None
    model = train(corpus, progress=progress, model_labelled=labelled, **settings)
    if correcting:
        return model, f"the base, corrected. {_changes(model.about.settings)}"
    tags = len({*corpus.fine_tags, *(labelled.fine_tags if labelled else ())})
    return (
        model,
        f"{_size(model.about)} and {counted(tags, 'tag')}. It gives {model.about.tagset} tags.",
    )


def _changes(figures: dict[str, Any]) -> str:
    """How far the corrections differed from the base, and what they should gain."""
    checked, changed = figures["corrections_checked"], figures["corrections_changed"]
    tags = f"{counted(checked, 'checked tag')} ({figures['corrections_tagsets']})"
    said = f"{changed:,} of {tags} differed from the base's"
    if lemmas := figures.get("corrections_lemmas"):
        said += f", and {counted(lemmas, 'lemma')}"
    if (wrong := figures.get("corrections_wrong_held_out")) is None:
        return f"{said}. With so few, no gain can be estimated."
    before, after = 1 - changed / checked, 1 - wrong / checked
    gain = f"a gain of {100 * (after - before):.1f} points on tokens like those checked"
    return (
        f"{said}. On held-out corrections, accuracy goes from {before:.1%} to {after:.1%}: "
        f"expect {gain if wrong < changed else 'no gain yet beyond the corrected words'}."
    )


def _untagged(
    sources: Sequence[str],
    progress: Progress,
    estimator: str,
    split: str = "train",
    from_format: str | None = None,
    encoding: str | None = None,
    field: str | None = None,
    skip_bad: bool = False,
    tokenization: str | None = None,
    **settings: Any,
) -> tuple[Model, str]:
    from tagger.training.untagged.memory import LEAST_MEMORY
    from tagger.training.untagged.reading import Files
    from tagger.training.untagged.train import train_untagged

    def check(is_split: bool) -> None:
        if is_split and (tokenization == "chars") != (from_format == "chars"):
            raise click.UsageError(
                f"this text is already split, and not by --tokenize {tokenization}."
            )

    if settings.get("max_memory", LEAST_MEMORY) < LEAST_MEMORY:
        raise click.UsageError(f"training needs --max-memory of {LEAST_MEMORY // 10**6}MB or more.")
    tokenization = tokenization or TOKENIZATION_OF.get(from_format, "prose")
    reading = Reading(field=field, skip_bad=skip_bad, tokenization=tokenization)
    text: corpora.Corpus | Files
    if all(map(named.is_named, sources)):
        check(True)
        text = corpora.load(sources, split, notify=note)
    else:
        text = Files(sources, split, from_format, encoding, note, reading, check)
    model = train_untagged(text, progress=progress, **settings)
    model = replace(model, about=replace(model.about, tokenization=tokenization))
    classes = counted(model.about.settings["classes"], "word class", "word classes")
    return model, (
        f"{_size(model.about)} and {classes}, which are its tags. "
        "`hmmtag score` and `hmmtag next` use it."
    )
