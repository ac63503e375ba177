"""An explanation as an SVG trellis, and as a page around it."""

import math
from typing import Any, NamedTuple

from tagger.evaluation.explanation import Explanation
from tagger.views import explanation as say
from tagger.views.pages import render
from tagger.views.terminal import clip, width

# In pixels. The type is monospaced, so that a label's size is known without measuring it.
LARGE, SMALL = 8.5, 6.7  # a character of each size
BOX, ROW, GAP, PADDING, MARGIN = 40, 54, 40, 9, 20
ABOVE, BELOW = 54, 62  # room for the words, and for the key
NARROWEST = 560  # that the key fits
LONGEST_LABEL = 26  # characters


class Box(NamedTuple):
    x: int
    y: int
    width: int
    label: str
    detail: str
    figure: str  # its posterior, as text
    fill: float  # and as a length
    kind: str


def trellis_svg(explanation: Explanation) -> str:
    return render("trellis.html", picture=_picture(explanation))


def explanation_page(explanation: Explanation) -> str:
    return render("explain.html", e=explanation, say=say, picture=_picture(explanation))


def _picture(explanation: Explanation) -> dict[str, Any]:
    tallest = max(len(column.cells) for column in explanation.columns)
    columns: list[list[Box]] = []
    words, x = [], MARGIN
    for number, column in enumerate(explanation.columns):
        is_token = 0 < number <= len(explanation.words)
        word = clip(column.word, LONGEST_LABEL) * is_token
        more = f"+{column.left_out:,} more" * bool(column.left_out)
        labels = _labels(explanation, number)
        needs = [LARGE * width(word) * 1.1, SMALL * len(more)]
        for label, detail, figure in labels:
            needs += [LARGE * width(label) + SMALL * (len(figure) + 1) * bool(figure)]
            needs += [SMALL * width(detail)]
        size = math.ceil(max(needs)) + 2 * PADDING
        top = ABOVE + (tallest - len(labels)) * ROW // 2
        columns.append([])
        for place, (cell, texts) in enumerate(zip(column.cells, labels, strict=True)):
            path = say.path_of(explanation, number, place)
            kind = "plain" if path is None else ("best", "second")[path]
            kind = "dead" if cell.log_viterbi == -math.inf else kind if is_token else "boundary"
            fill = round((size - 2 * PADDING) * cell.posterior, 1) if texts[2] else 0
            columns[-1].append(Box(x, top + place * ROW, size, *texts, fill, kind))
        words.append((x + size // 2, word, top + len(labels) * ROW + 2, more))
        x += size + GAP

    def edge(number: int, source: int, target: int) -> str:
        a, b = columns[number - 1][source], columns[number][target]
        start, end = a.y + BOX // 2, b.y + BOX // 2
        return (
            f"M{a.x + a.width} {start}C{b.x - GAP // 2} {start} {b.x - GAP // 2} {end} {b.x} {end}"
        )

    edges = {
        "pointer": [
            edge(number, cell.back, place)
            for number, column in enumerate(explanation.columns)
            for place, cell in enumerate(column.cells)
            if cell.back is not None
        ]
    }
    for kind, route in reversed(list(zip(("best", "second"), explanation.paths, strict=False))):
        edges[kind] = [edge(i, *route.places[i - 1 : i + 1]) for i in range(1, len(columns))]
    return {
        "width": max(x - GAP + MARGIN, NARROWEST),
        "height": ABOVE + tallest * ROW + BELOW - (ROW - BOX),
        "box_height": BOX,
        "padding": PADDING,
        "words": words,
        "boxes": [box for column in columns for box in column],
        "edges": edges,
        "sentence": " ".join(explanation.words),
        "outcome": [" ".join(path.tags) for path in explanation.paths],
        "has_posteriors": any(box.figure for column in columns for box in column),
    }


def _labels(explanation: Explanation, number: int) -> list[tuple[str, str, str]]:
    """Each cell's tag; its state, or else its Viterbi value; and its posterior."""
    cells = explanation.columns[number].cells
    if not 0 < number <= len(explanation.words):
        return [("end" if number else "start", "", "")]
    return [
        (
            clip(cell.tag, LONGEST_LABEL),
            say.short_name(cell, LONGEST_LABEL)
            if cell.name != cell.tag
            else f"δ {say.weight(explanation, cell.log_viterbi, say.FEW_DIGITS)}",
            say.share(cell.posterior, 2),
        )
        for cell in cells
    ]
