"""`hmmtag languages`."""

import json
from typing import Any

import click

from corpora.named import ud
from corpora.named.treebanks import Treebank, by_name, listed, treebanks
from tagger.cli import options
from tagger.cli.messages import note
from tagger.languages import cached_path
from tagger.loading import BUNDLED
from tagger.views.terminal import table


@click.command("languages")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@options.common
def command(as_json: bool, jobs: int | None) -> None:
    """List the languages and treebanks that -m can name.

    The first use of one downloads its treebank, and trains a model.

    \b
    Examples:
      hmmtag languages --json
      hmmtag tag -m welsh --lemmas stori.txt
    """
    unlisted = [ud.require(name) for name in ud.in_users_folder() if not listed(name)]
    entries = [_entry(one) for one in sorted([*treebanks(), *unlisted])]
    if as_json:
        click.echo(json.dumps(entries, indent=2))
        return
    header = ("Treebank", "Also named", "Words", "Lemmas", "Features", "Trained", "Licence")
    rows = [
        (
            one["name"],
            " ".join(one["also_named"]),
            f"{one['train_words']:,}" if one["train_words"] else "",
            *("yes" * one[key] for key in ("lemmas", "features", "cached")),
            one["terms"],
        )
        for one in entries
    ]
    click.echo(table([header, *rows], "<<><<<<"))
    note("-m english, or -m en, is the bundled model, which needs no download.")


def _entry(treebank: Treebank) -> dict[str, Any]:
    names = [name for name in (treebank.language, treebank.code) if name not in BUNDLED]
    return {
        **{key: value for key, value in treebank._asdict().items() if key != "files"},
        "language": treebank.language,
        "also_named": [name for name in names if by_name().get(name) == treebank],
        "terms": treebank.terms,
        "non_commercial": treebank.non_commercial,
        "cached": cached_path(treebank).exists(),
    }
