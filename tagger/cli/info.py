"""`hmmtag info`."""

import json

import click

from tagger.cli import options
from tagger.models.file import BUNDLED
from tagger.trellis.viterbi import COMPILED
from tagger.version import VERSION
from tagger.views.terminal import table

MOST_TAGS = 20  # that the table lists


@click.command("info")
@options.model
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@options.common
def command(model_file: str | None, as_json: bool, jobs: int | None) -> None:
    """Describe a model.

    \b
    Example:
      hmmtag info --json
    """
    model = options.open_model(model_file)
    about, tags = model.about, sorted(model.tagset().names)
    facts = {
        "model": options.model_path(model_file) or BUNDLED,
        "estimator": about.estimator,
        "order": about.order,
        **about.settings,
        "corpus": about.corpus or None,
        "split": about.split or None,
        "sentences": about.sentences,
        "tokens": about.tokens,
        "vocabulary": model.vocabulary_size,
        "min_count": about.min_count,
        "states": model.state_count - 1,
        "end_state": model.has_end,
        "tagset": about.tagset,
        "tagsets": list(model.tagsets),
        "tags": tags,
        "version": VERSION,
        "compiled": COMPILED,
    }
    if as_json:
        click.echo(json.dumps(facts, indent=2))
        return
    facts["tagsets"] = ", ".join(model.tagsets)
    facts["tags"] = f"{len(tags):,}: {' '.join(tags[:MOST_TAGS])}{' ...' * (len(tags) > MOST_TAGS)}"
    rows = [
        (key.replace("_", " "), _shown(fact)) for key, fact in facts.items() if fact is not None
    ]
    click.echo(table(rows, "<<"))


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:,}" if isinstance(value, int) else str(value)
