"""Fine-tune a neural tagger, measure it, and label text with it. Both long jobs can resume."""

import sys
from pathlib import Path

import click

import corpora
from scripts import gold
from scripts.figures import markdown
from scripts.teacher import labelling

FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)
NEW_FOLDER = click.Path(file_okay=False, path_type=Path)

precision_option = click.option(
    "--precision", type=click.Choice(["int8", "bfloat16", "float32"]), default="int8"
)


@click.group(help=__doc__, context_settings={"show_default": True})
def main() -> None:
    pass


@main.command()
@click.argument("treebank", type=FILE)
@click.argument("teacher", type=NEW_FOLDER)
@click.option("--base", default="FacebookAI/roberta-base", help="A Hugging Face name, or a folder.")
@click.option("--layers", type=click.IntRange(1), default=6, help="How many of its layers to keep.")
@click.option("--epochs", type=click.IntRange(1), default=2)
@click.option(
    "--precision",
    type=click.Choice(["float32", "bfloat16"]),
    default="float32",
    help="bfloat16 is faster on a processor with instructions for it, and far slower on others.",
)
def train(
    treebank: Path, teacher: Path, base: str, layers: int, epochs: int, precision: str
) -> None:
    """Learn the UPOS and XPOS of a CoNLL-U file, and save the result in the folder TEACHER."""
    from scripts.teacher.network import fine_tune

    fine_tune(gold.read_conllu(treebank), teacher, base, layers, epochs, precision)


@main.command()
@click.argument("teacher", type=FOLDER)
@click.argument("treebanks", type=FILE, nargs=-1)
@click.option("--noun-verb", type=FILE, help="A file of the noun-verb ambiguity set.")
@precision_option
def accuracy(
    teacher: Path, treebanks: tuple[Path, ...], noun_verb: Path | None, precision: str
) -> None:
    """Measure the teacher on the gold tokens of CoNLL-U files."""
    from scripts.teacher.network import Teacher

    network, rows = Teacher(teacher, precision), []
    for path in treebanks:
        sentences = gold.read_conllu(path)
        found = network.label(gold.words_of(sentences))
        rows.append([path.name, *(f"{one:.2%}" for one in gold.agreement(sentences, found))])
    if noun_verb:
        share = gold.noun_verb_accuracy(
            noun_verb, lambda words: [[row.xpos for row in one] for one in network.label(words)]
        )
        rows.append(["Noun or verb", "", f"{share:.2%}"])
    print(markdown(["Text", "UPOS", "XPOS"], rows))


@main.command()
@click.argument("teacher", type=FOLDER)
@click.argument("text", type=FOLDER)
@click.argument("output", type=NEW_FOLDER)
@click.option("--splitter", type=FILE, required=True, help="An hmmtag model of the same treebank.")
@click.option("--skip", type=FOLDER, multiple=True, help="Leave out what this folder has labelled.")
@click.option(
    "--share",
    type=(click.IntRange(1), click.IntRange(1)),
    default=(1, 1),
    metavar="K N",
    help="Do the Kth of every N parts, so that N processes share the work.",
)
@precision_option
def label(
    teacher: Path,
    text: Path,
    output: Path,
    splitter: Path,
    skip: tuple[Path, ...],
    share: tuple[int, int],
    precision: str,
) -> None:
    """Label the .txt and .txt.gz files of TEXT, a paragraph a line, into parts in OUTPUT.

    The sentences are shuffled, so the parts of an unfinished run are a fair sample.
    """
    from scripts.teacher.network import Teacher

    if share[0] > share[1]:
        raise click.UsageError("in --share K N, K is at most N.")
    network = Teacher(teacher, precision)
    sentences = labelling.planned(text, output, splitter, skip)
    labelling.write_parts(sentences, output, network.label, *share)


if __name__ == "__main__":
    try:
        main()
    except corpora.DataError as error:
        sys.exit(f"Error: {error}")
    except ModuleNotFoundError as error:
        sys.exit(f"Error: {error}. Run: pip install '.[teacher]'")
