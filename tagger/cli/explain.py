"""`hmmtag explain`."""

import click

command = click.Command("explain")
