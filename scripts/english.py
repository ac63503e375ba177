"""Make the bundled model `english`, from EWT's train file and text that the teacher labelled."""

import sys
from dataclasses import replace
from pathlib import Path

import click
import numpy as np

import corpora
import tagger
from corpora.corpus import concatenated
from scripts import gold
from tagger.evaluation.common_tagset import through
from tagger.models.familiarity import held_out_figures
from tagger.models.file import NAMED
from tagger.models.perceptron.model import PerceptronModel
from tagger.training.morphology.train import learn_morphology

TAGGER_BYTES, MORPHOLOGY_BYTES = 15_000_000, 1_600_000  # at most, each
GOLD_WEIGHT = 3
UNSTOPPED = 5  # one model-labelled sentence in this many loses its full stop
NAME = "UD English-EWT and model-labelled text"  # in place of the paths that were read
TERMS = "CC BY-SA 4.0"


def with_fewer_stops(text: corpora.Corpus) -> corpora.Corpus:
    """People often type no full stop, but in edited text a line without one is mostly a heading."""
    lasts = text.bounds[1:] - 1
    is_stopped = np.array([word == "." for word in text.words])[text.word_ids[lasts]]
    dropped = lasts[is_stopped & (np.diff(text.bounds) > 1)][::UNSTOPPED]
    return replace(
        text,
        word_ids=np.delete(text.word_ids, dropped),
        tag_ids=np.delete(text.tag_ids, dropped),
        bounds=(text.bounds - dropped.searchsorted(text.bounds)).astype(np.int32),
        written=None,
        columns={},
    )


def train_tagger(treebank: corpora.Corpus, labelled: corpora.Corpus) -> tagger.Model:
    """A model that is trained for UPOS, the finer tagset, and prints universal tags by default."""
    model = tagger.train(
        replace(treebank, name=NAME, columns={}),  # so that the tags have the budget to themselves
        "perceptron",
        tagset="upos",
        model_labelled=replace(labelled, name=""),
        gold_weight=GOLD_WEIGHT,
        max_size=TAGGER_BYTES,
        progress=lambda done, total: print(f"step {done} of {total}", file=sys.stderr),
    )
    # English has few multiword tokens that its conventions miss, and a segmenter slows tagging.
    return replace(model, about=replace(model.about, tagset="universal", segmenter=None))


def completed(model: tagger.Model, corpus: corpora.Corpus) -> tagger.Model:
    """A tagger with all that can be made without training it again. `corpus` is all of its text."""
    assert isinstance(model, PerceptronModel)
    about = replace(
        model.about,
        terms=TERMS,
        held_out=held_out_figures(corpus.words, corpus.word_ids),
        morphology=learn_morphology(corpus, room=MORPHOLOGY_BYTES),
    )
    tagsets = through(model, "penn").tagsets
    return replace(model, about=about, tagsets=tagsets, hmm=replace(model.hmm, tagsets=tagsets))


@click.command(epilog=__doc__)
@click.argument("labelled", nargs=-1, type=click.Path(exists=True, path_type=Path))
@click.option("-o", "--output", default=NAMED["english"], help="By default, the bundled file.")
@click.option(
    "--keep-tagger", is_flag=True, help="Keep the bundled tagger, and make the rest again."
)
def main(labelled: tuple[Path, ...], output: str, keep_tagger: bool) -> None:
    """LABELLED are files or folders of CoNLL-U; by default english-tagged, beside EWT_DATA."""
    if not (treebank := gold.treebank("ud-ewt", "train")):
        raise click.UsageError("set EWT_DATA to the folder of UD English-EWT.")
    if not (sources := labelled or list(filter(None, [gold.data("english-tagged")]))):
        raise click.UsageError(
            "there is no folder english-tagged beside EWT_DATA. Name the model-labelled files; "
            "`python -m scripts.teacher label` makes them."
        )
    try:
        texts = [corpora.load(treebank), with_fewer_stops(corpora.load(sources))]
        model = tagger.load(NAMED["english"]) if keep_tagger else train_tagger(*texts)
        model = completed(model, concatenated(texts))
        model.save(output)
    except (corpora.DataError, OSError) as error:
        raise click.ClickException(str(error)) from None
    size = Path(output).stat().st_size
    print(f"Wrote {output}: {size / 1e6:.1f} MB, from {model.about.tokens:,} tokens.")


if __name__ == "__main__":
    main()
