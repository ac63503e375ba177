"""`hmmtag info`."""

import json

import click
from click.core import ParameterSource

from corpora.named import terms
from tagger.cli import options
from tagger.loading import as_tagger, locate
from tagger.models.language.interface import LanguageModel
from tagger.models.model import Model
from tagger.trellis.viterbi import COMPILED
from tagger.version import VERSION
from tagger.views.terminal import table

MOST_TAGS = 20  # that the table lists


@click.command("info")
@click.argument("named_model", metavar="[MODEL]", required=False, type=options.PATH)
@options.model
@click.option("--tags", "list_tags", is_flag=True, help="List each tag's meaning and words.")
@options.tagset
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@options.common
def command(
    named_model: str | None,
    model_file: str | None,
    list_tags: bool,
    tagset: str | None,
    as_json: bool,
    jobs: int | None,
) -> None:
    """Describe a model, or its tags.

    \b
    Examples:
      hmmtag info model.hmm --json
      hmmtag info english --tags --tagset penn
    """
    source = click.get_current_context().get_parameter_source("model_file")
    if named_model and source is ParameterSource.COMMANDLINE and named_model != model_file:
        raise click.UsageError("give one model: MODEL or -m, and not both.")
    model_file = named_model or model_file
    model = options.open_language_model(model_file)
    if list_tags:
        _print_tags(as_tagger(model, model_file), tagset, as_json)
    elif not isinstance(model, Model):
        _print_language_facts(model, model_file, as_json)
    else:
        _print_facts(model, model_file, tagset, as_json)


def _print_tags(model: Model, tagset: str | None, as_json: bool) -> None:
    from tagger.evaluation.tag_glossary import tag_glossary

    entries = tag_glossary(model, tagset)
    if as_json:
        click.echo(json.dumps(entries, indent=2))
        return
    rows = [("Tag", "Meaning", "Commonest words")]
    rows += [(one["tag"], one["meaning"] or "", " ".join(one["words"])) for one in entries]
    if any(one["meaning"] for one in entries):
        click.echo(table(rows, "<<<"))
    else:
        click.echo(table([(tag, words) for tag, _, words in rows], "<<"))


def _print_facts(model: Model, model_file: str | None, tagset: str | None, as_json: bool) -> None:
    about, tags = model.about, sorted(model.tagset(tagset).names)
    facts: dict[str, object] = {
        "model": locate(options.model_path(model_file)),
        "estimator": about.estimator,
        "order": about.order,
        **about.settings,
        "corpus": about.corpus or None,
        "split": about.split or None,
        "licence": about.terms or terms(about.corpus) or None,
        "sentences": about.sentences,
        "tokens": about.tokens,
        "vocabulary": model.vocabulary_size,
        "min_count": about.min_count,
        "states": model.state_count - 1,
        "end_state": model.has_end,
        "tokenization": about.tokenization,
        "charges_for_spelling": model.spells,
        "tagset": about.tagset,
        "tagsets": list(model.tagsets),
        "tags": tags,
        "version": VERSION,
        "compiled": COMPILED,
    }
    if not as_json:
        more = " ..." * (len(tags) > MOST_TAGS)
        facts["tagsets"] = ", ".join(model.tagsets)
        facts["tags"] = f"{len(tags):,}: {' '.join(tags[:MOST_TAGS])}{more}"
    _print(facts, as_json)


def _print_language_facts(model: LanguageModel, model_file: str | None, as_json: bool) -> None:
    from tagger.models.language.mixture import Mixture

    facts: dict[str, object] = {
        "model": locate(model_file),
        "estimator": model.about.estimator,
        "order": model.about.order,
        "vocabulary": model.vocabulary_size,
        "end_state": model.has_end,
        "tokenization": model.about.tokenization,
        "charges_for_spelling": model.spells,
        "version": VERSION,
    }
    if isinstance(model, Mixture):
        parts = list(zip(model.names, model.weights, strict=True))
        listed = ", ".join(f"{name} {weight:.3f}" for name, weight in parts)
        records = [{"model": name, "weight": weight} for name, weight in parts]
        facts["parts"] = records if as_json else listed
    _print(facts, as_json)


def _print(facts: dict[str, object], as_json: bool) -> None:
    if as_json:
        click.echo(json.dumps(facts, indent=2))
        return
    rows = [
        (key.replace("_", " "), _shown(fact)) for key, fact in facts.items() if fact is not None
    ]
    click.echo(table(rows, "<<"))


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:,}" if isinstance(value, int) else str(value)
