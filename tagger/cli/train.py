"""`hmmtag train`."""

from typing import Any

import click

import corpora
from tagger.cli import options
from tagger.cli.messages import note, steady_progress
from tagger.cli.saving import model_writer
from tagger.training.train import ESTIMATORS, train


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
@options.common
def command(
    sources: tuple[str, ...],
    split: str | None,
    from_format: str | None,
    encoding: str | None,
    output: str,
    add_k: float | None,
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
    """
    if add_k is not None:
        if settings["estimator"] != "textbook":
            raise click.UsageError("--add-k is for --estimator textbook.")
        settings["add_k"] = add_k
    if settings["estimator"] == "perceptron" and settings["order"] != 2:
        raise click.UsageError("the perceptron has only --order 2.")
    options.warn_if_uncompiled()
    with model_writer(output, sources) as save, steady_progress("Training") as update:
        corpus = corpora.load(sources or "brown", split or "train", from_format, encoding, note)
        model = train(corpus, progress=update, **settings)
        save(model)
    about = model.about
    note(
        f"Wrote {output}: {about.estimator}, order {about.order}, "
        f"from {about.sentences:,} sentences, {about.tokens:,} tokens "
        f"and {len(corpus.fine_tags):,} tags. It gives {about.tagset} tags."
    )
