"""`make tradeoffs`: accuracy on Brown's dev split with pruning, a size budget or Baum-Welch."""

import statistics
import time
from itertools import pairwise
from typing import Any

import click

import corpora
import tagger
from scripts import sections
from scripts.figures import markdown
from scripts.gold import words_of
from scripts.size_budget import size_budget

MODELS: dict[str, dict[str, Any]] = {
    "default": {},
    "order 3": {"order": 3},
    "textbook, native tags": {"estimator": "textbook", "tagset": "native"},
}
DECODINGS: dict[str, dict[str, Any]] = {
    "no option": {},
    "`--exact`": {"exact": True},
    "`--decoder posterior`": {"decoder": "posterior"},
    **{f"`--beam {ratio}`": {"beam": ratio} for ratio in (10000, 100, 10)},
    **{f"`--keep-mass {mass}`": {"keep_mass": mass} for mass in (0.9999, 0.99, 0.9)},
    **{f"`--max-states {count}`": {"max_states": count} for count in (10, 3, 1)},
}
DENSE_SHARE = (
    20  # hundreds of states per token are slow, so that model gets 1 sentence in this many
)
REPEATS = 3
STEPS = (0, 1, 3, 10, 30)
TAGGED_SENTENCES = (100, 1000, 20_000)


def pruning(train: corpora.Corpus, dev: corpora.Corpus) -> str:
    """Accuracy, and the median speed of `predict` on one thread."""
    header, rows = ["Decoding"], {name: [name] for name in DECODINGS}
    for label, settings in MODELS.items():
        model = tagger.train(train, **{"tagset": "universal", **settings})
        sample = dev[::DENSE_SHARE] if model.about.estimator == "textbook" else dev
        sentences = words_of(sample)
        tokens = sum(map(len, sentences))
        seconds: dict[str, list[float]] = {name: [] for name in DECODINGS}
        for _ in range(REPEATS):
            for name, options in DECODINGS.items():
                start = time.process_time()
                model.predict(sentences, jobs=1, **options)
                seconds[name].append(time.process_time() - start)
        header += [f"{label} ({tokens:,} tokens)", "tokens/s"]
        for name, options in DECODINGS.items():
            accuracy = tagger.evaluate(model, sample, **options).accuracy
            speed = tokens / statistics.median(seconds[name])
            rows[name] += [f"{accuracy:.2%}", f"{float(f'{speed:.2g}'):,.0f}"]
    return markdown(header, rows.values())


def baum_welch(train: corpora.Corpus, dev: corpora.Corpus) -> str:
    """A textbook bigram's accuracy after steps on the other half of the train split, untagged."""
    untagged, rows = words_of(train[1::2]), []
    pool = train[::2]
    for count in dict.fromkeys(min(count, len(pool)) for count in TAGGED_SENTENCES):
        tagged = [pool[i * len(pool) // count] for i in range(count)]  # from every genre
        model = tagger.train(tagged, "textbook", tagset="universal")
        row = [f"{count:,} ({sum(map(len, tagged)):,} tokens)"]
        for done, steps in pairwise((0, *STEPS)):
            if steps:
                model = tagger.reestimate(model, untagged, steps - done, tolerance=0)
            row.append(f"{tagger.evaluate(model, dev).accuracy:.2%}")
        rows.append(row)
    return markdown(["Tagged sentences", *map(str, STEPS)], rows)


TABLES = {"pruning": pruning, "size-budget": size_budget, "baum-welch": baum_welch}


@click.command(help=__doc__)
@sections.options(TABLES)
@click.option("--quick", is_flag=True, help="Use a twentieth of the data, to see that it runs.")
def main(only: tuple[str, ...], publish: bool, quick: bool) -> None:
    if quick and publish:
        raise click.UsageError("a quick run's figures are not fit to publish.")
    train, dev = (corpora.load("brown", split)[:: 20 if quick else 1] for split in ("train", "dev"))
    for name in only or TABLES:
        sections.show(f"tradeoffs {name}", TABLES[name](train, dev), publish)


if __name__ == "__main__":
    main()
