"""Compare language models with KenLM's, and sentence splitters with each other.

KenLM takes part if its lmplz and query are on PATH. A row whose peer or corpus is missing is
skipped.
"""

import click

from scripts import sections
from scripts.compare import encodings, language, splitters, tagsets

SECTIONS = {
    "kenlm-brown": language.on_brown,
    "kenlm-modern": language.on_modern_text,
    "memory-budget": language.within_memory,
    "encodings": encodings.detectors,
    "splitters": splitters.sentence_splitters,
    "tagsets": tagsets.derived_tags,
}


@click.command(help=__doc__)
@sections.options(SECTIONS)
def main(only: tuple[str, ...], publish: bool) -> None:
    sections.measure("compare", SECTIONS, only, publish)


if __name__ == "__main__":
    main()
