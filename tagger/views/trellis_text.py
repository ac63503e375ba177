"""An explanation for a terminal, in 80 columns. Colour only repeats what a mark says."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, zip_longest
from typing import TYPE_CHECKING

import click

from tagger.evaluation.explanation import Explanation
from tagger.views import baum_welch
from tagger.views import explanation as say
from tagger.views.terminal import clip, table, width, wrap

if TYPE_CHECKING:
    from tagger.training.table.one_step import Step

WIDTH = 80
LONGEST_WORD, LONGEST_TAG = 24, 12  # columns
COLOURS = ("green", "yellow")  # of the best path and the runner-up
SHORT_HEADINGS = {"transition": "trans.", "posterior": "post."}
SUMS = ["forward", "backward", "posterior"]


def trellis_text(explanation: Explanation, step: "Step | None" = None) -> str:
    headings = list(say.figures(explanation, explanation.columns[0].nodes[0]))
    tables = [headings]
    if explanation.by_hand:  # with all their digits, the figures need two tables
        tables = [[h for h in headings if h not in SUMS], [h for h in headings if h in SUMS]]
    key = ", ".join(["* marks the best path", "+ the runner-up"][: len(explanation.paths)])
    paragraphs = [
        wrap(f"{say.description(explanation)}{'; ' * bool(key)}{key}.", WIDTH),
        *_overview(explanation),
        *(_table(explanation, chosen) for chosen in tables),
        [line for remark in say.legend(explanation) for line in wrap(remark, WIDTH)],
        *_words(explanation),
        list(_outcome(explanation)),
        *(_step(step) if step else []),
    ]
    return "\n\n".join("\n".join(lines) for lines in paragraphs)


def _marked(text: str, path: int | None) -> str:
    return f"{' ' if path is None else say.MARKS[path]} {text}"


def _coloured(text: str, path: int | None) -> str:
    return text if path is None else click.style(text, fg=COLOURS[path], bold=path == 0)


def _overview(explanation: Explanation) -> Iterator[list[str]]:
    """The words across the page, each over its tags and their posteriors."""
    stacks: list[list[str]] = []
    sizes: list[int] = []

    def lines() -> list[str]:
        rows = zip_longest(*stacks, fillvalue="")
        return [
            "  ".join(text or " " * size for text, size in zip(row, sizes, strict=True)).rstrip()
            for row in rows
        ]

    for token, column in enumerate(explanation.columns[1:-1]):
        chosen = [path.tags[token] for path in explanation.paths]
        paths = [chosen.index(tag) if tag in chosen else None for tag in column.tags]
        rows = [
            (_marked(clip(tag, LONGEST_TAG), path), say.share(posterior, 2))
            for (tag, posterior), path in zip(column.tags.items(), paths, strict=True)
        ]
        texts = _lines(rows, "<>")
        word = f"  {clip(column.word, LONGEST_WORD)}"
        size = max(map(width, [word, *texts]))
        if sum(sizes) + 2 * len(sizes) + size > WIDTH:
            yield lines()
            stacks, sizes = [], []
        styled = [click.style(word, bold=True), *map(_coloured, texts, paths)]
        stacks.append([text + " " * (size - width(click.unstyle(text))) for text in styled])
        sizes.append(size)
    yield lines()


def _table(explanation: Explanation, headings: list[str]) -> list[str]:
    """A line for each word, and under it a row for each of its nodes."""
    pointers = "viterbi" in headings
    # If the rows are too wide, a back-pointer is given as a row's number, and names are clipped to
    # the room that the other columns leave.
    lines = _rows(explanation, headings, pointers, False, WIDTH)
    if max(map(width, lines)) > WIDTH:
        lines = _rows(explanation, headings, pointers, pointers, 1)
        room = WIDTH - max(map(width, lines)) + len("state") - 2
        lines = _rows(explanation, headings, pointers, pointers, room)

    remaining = iter(lines)
    result = [click.style(next(remaining), underline=True)]
    for number, column in say.steps(explanation):
        result.append(click.style(clip(f"{number}: {column.word}", WIDTH), bold=True))
        for place in range(len(column.nodes)):
            result.append(_coloured(next(remaining), say.path_of(explanation, number, place)))
        if omitted := say.omissions(column):
            result.append(click.style(f"    {omitted}", dim=True))
    return result


def _rows(
    explanation: Explanation, headings: list[str], pointers: bool, numbered: bool, room: int
) -> list[str]:
    """The headings and every node, aligned, with at most `room` columns for a name."""
    tagged = say.shows_tags(explanation)
    labels = ["row"] * numbered + ["tag"] * tagged + ["state"] + ["from"] * pointers
    short = {} if explanation.by_hand else SHORT_HEADINGS
    rows = [[f"    {labels[0]}", *labels[1:], *(short.get(h, h) for h in headings)]]
    for number, column in say.steps(explanation):
        before = explanation.columns[number - 1].nodes
        for place, node in enumerate(column.nodes):
            back = "-"
            if node.back is not None:
                back = before[node.back].name
                back = f"row {node.back + 1}" if numbered and number > 1 else clip(back, WIDTH)
            texts = say.figures(explanation, node) | {
                "row": str(place + 1),
                "tag": clip(node.tag, LONGEST_TAG),
                "state": say.short_name(node, room),
                "from": back,
            }
            first, *rest = (texts[heading] for heading in labels + headings)
            rows.append([f"  {_marked(first, say.path_of(explanation, number, place))}", *rest])
    return _lines(rows, "<" * len(labels) + ">" * len(headings))


def _words(explanation: Explanation) -> Iterator[list[str]]:
    for word, remark, features in say.word_remarks(explanation):
        rows = [(f"    {clip(name, WIDTH // 2)}", odds) for name, odds in features]
        yield wrap(f'"{clip(word, LONGEST_WORD)}" {remark}', WIDTH) + _lines(rows, "<<")


def _outcome(explanation: Explanation) -> Iterator[str]:
    yield from _lines(say.totals(explanation), "<<")
    for i, figure in enumerate(say.path_weights(explanation)):
        yield _coloured(f"{say.PATH_NAMES[i]} path: {figure}", i)
        tags = explanation.paths[i].tags
        if all(len(word) == 1 for word in explanation.words + tags):
            yield from wrap(" ".join(tags), WIDTH, "    ")
        else:
            pairs = zip(explanation.words, tags, strict=True)
            tagged = " ".join(f"{clip(word, LONGEST_WORD)}/{tag}" for word, tag in pairs)
            yield from wrap(tagged, WIDTH, "    ")
    if verdict := say.verdict(explanation):
        yield from wrap(verdict, WIDTH)


def _step(step: "Step") -> Iterator[list[str]]:
    yield [click.style("One step of Baum-Welch on this sentence", bold=True)]
    for title, rows, remark in baum_welch.sheets(step):
        lines = [click.style(title, bold=True)]
        for number, (headings, *others) in enumerate(_panels(rows)):
            lines += [""] * bool(number) + [click.style(headings, underline=True), *others]
        yield lines + wrap(remark, WIDTH) * bool(remark)
    yield [line for remark in baum_welch.remarks(step) for line in wrap(remark, WIDTH)]


def _panels(rows: list[list[str]]) -> Iterator[list[str]]:
    """A table's lines. A wide one is cut into several, and each has the names of the rows."""
    names, *columns = (
        [clip(cell, LONGEST_WORD) for cell in column] for column in zip(*rows, strict=True)
    )
    sizes = [2 + max(map(width, column)) for column in columns]
    room = WIDTH - max(map(width, names))
    while columns:
        count = sum(total <= room for total in accumulate(sizes))
        yield _lines(list(zip(names, *columns[:count], strict=True)), "<" + ">" * count)
        columns, sizes = columns[count:], sizes[count:]


def _lines(rows: Sequence[Sequence[str]], align: str) -> list[str]:
    return table(rows, align).split("\n") if rows else []
