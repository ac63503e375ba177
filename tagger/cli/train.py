"""`hmmtag train`."""

import re
import warnings
from typing import Any

import click

import corpora
from corpora.tagsets.mixing import odd_tags
from corpora.wording import counted
from tagger.cli import options
from tagger.cli.messages import note, steady_progress
from tagger.cli.saving import model_writer
from tagger.training.train import ESTIMATORS, GOLD_WEIGHT, MOST_GOLD_WEIGHT, train

UNITS = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9}


def _bytes(context: click.Context, option: click.Parameter, size: str | None) -> int | None:
    if size is None:
        return None
    found = re.fullmatch(r"(\d{1,15}\.?\d*) ?(?:([kmg])b?|b)", size.lower())
    if not found or (count := round(float(found[1]) * UNITS[found[2] or ""])) < 1:
        raise click.BadParameter(f"{size!r} is not a size with a unit, such as 15MB or 800kB.")
    return count


@click.command("train")
@options.corpus_input
@click.option(
    "-o",
    "--output",
    type=options.PATH,
    default=options.DEFAULT_MODEL,
    show_default=True,
    help="The model file to write.",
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
    "--seed", type=click.IntRange(0, 2**32 - 1), default=0, metavar="S", help="For perceptron."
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
@options.common
def command(
    sources: tuple[str, ...],
    split: str | None,
    from_format: str | None,
    encoding: str | None,
    output: str,
    add_k: float | None,
    model_labelled: tuple[str, ...],
    gold_weight: int | None,
    jobs: int | None,
    **settings: Any,
) -> None:
    """Train a model on a tagged corpus.

    A CORPUS is brown (the default), treebank, ptb, nltk:NAME, a file or a folder. Of a named one,
    the train split is used.

    \b
    Examples:
      hmmtag train
      hmmtag train treebank --estimator textbook --add-k 0.5 -o textbook.hmm
      hmmtag train gold.conllu --model-labelled more/ --max-size 15MB
    """
    if add_k is not None:
        if settings["estimator"] != "textbook":
            raise click.UsageError("--add-k is for --estimator textbook.")
        settings["add_k"] = add_k
    if settings["estimator"] == "perceptron" and settings["order"] != 2:
        raise click.UsageError("the perceptron has only --order 2.")
    if gold_weight is not None:
        if not model_labelled:
            raise click.UsageError("--gold-weight is for --model-labelled.")
        settings["gold_weight"] = gold_weight
    if settings["max_size"] and output.lower().endswith(".toml"):
        raise click.UsageError("--max-size is for a .hmm file, not for TOML.")
    options.warn_if_uncompiled()

    def load(names: tuple[str, ...]) -> corpora.Corpus:
        corpus = corpora.load(names, split or "train", from_format, encoding, note)
        if odd := odd_tags(corpus):
            note(odd)
        return corpus

    with (
        model_writer(output, (*sources, *model_labelled)) as save,
        steady_progress("Training") as update,
        warnings.catch_warnings(),
    ):
        warnings.showwarning = lambda message, *_, **__: note(str(message))
        corpus = load(sources or ("brown",))
        labelled = load(model_labelled) if model_labelled else None
        model = train(corpus, progress=update, model_labelled=labelled, **settings)
        save(model)
    about = model.about
    tags = len({*corpus.fine_tags, *(labelled.fine_tags if labelled else ())})
    note(
        f"Wrote {output}: {about.estimator}, order {about.order}, "
        f"from {counted(about.sentences, 'sentence')}, {counted(about.tokens, 'token')} "
        f"and {counted(tags, 'tag')}. It gives {about.tagset} tags."
    )
