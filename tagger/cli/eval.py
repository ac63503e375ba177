"""`hmmtag eval`."""

import json
from typing import Any

import click

import corpora
from corpora.io.atomic import atomic
from tagger.cli import options
from tagger.cli.messages import note, progress
from tagger.evaluation.evaluate import evaluate
from tagger.views.summary import summary


@click.command("eval")
@options.corpus_input
@options.tag_column
@options.model
@click.option("--perplexity", is_flag=True, help="Add perplexity, by the forward algorithm.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@click.option(
    "--against",
    type=options.PATH,
    metavar="MODEL",
    help="Compare with another model, by a paired bootstrap.",
)
@click.option(
    "--report",
    type=options.PATH,
    metavar="FILE.html",
    help="Also write a page of charts and errors.",
)
@options.tagset
@options.lexicon
@options.decoder
@options.pruning
@options.common
def command(
    sources: tuple[str, ...],
    split: str | None,
    from_format: str | None,
    encoding: str | None,
    tag_column: int | None,
    model_file: str | None,
    as_json: bool,
    against: str | None,
    report: str | None,
    **settings: Any,
) -> None:
    """Measure a model on a tagged corpus.

    With no CORPUS, it uses the test split of the named corpus that the model was trained on.

    \b
    Examples:
      hmmtag eval --perplexity
      hmmtag eval held-out.conllu -m new.hmm --against old.hmm --report report.html
    """
    model = options.open_model(model_file)
    if not sources and not model.about.split:
        raise click.UsageError(
            "this model was not trained on a named corpus, so give a CORPUS to evaluate it on."
        )
    other = options.load_model(against) if against else None
    corpus = corpora.load(
        sources or model.about.corpus, split or "test", from_format, encoding, note, tag_column
    )
    with progress("Evaluating", unit=" tokens", unit_scale=True) as update:
        result = evaluate(model, corpus, against=other, progress=update, **settings)
    for warning in result["warnings"]:
        note(f"Warning: {warning}")
    if report and not result.comparisons:
        raise click.UsageError("--report is about tags, and a model from --untagged has none.")
    if report:
        from tagger.views.report import report_page

        files = [options.model_path(model_file) or "brown", *filter(None, [against])]
        with atomic(report) as file:
            file.write(report_page(result, files).encode())
    click.echo(json.dumps(result, indent=2, allow_nan=False) if as_json else summary(result))
