"""An explanation as an SVG trellis, and as a page around it.

Each column of the trellis is a picture of its own, a *tile*, that holds the near half of the edges
on either side. So tiles can be set in lines and wrapped, as words are.
"""

import math
from typing import TYPE_CHECKING, NamedTuple

from tagger.evaluation.explanation import Explanation
from tagger.views import baum_welch
from tagger.views import explanation as say
from tagger.views.pages import render
from tagger.views.terminal import clip, width

if TYPE_CHECKING:
    from tagger.training.table.one_step import Step

# In pixels. The type is monospaced, so that a label's size is known without measuring it.
LARGE, SMALL = 8.5, 6.7  # the width of a character of each size
BOX, ROW = 40, 54  # the height of a box, and from its top to the next one's
MARGIN, PADDING = 20, 9  # beside a box, and inside it
ABOVE, BELOW, KEY = 54, 12, 36  # room for a tile's word, for its "+2 more", and for the key
NARROWEST, WIDEST = 560, 1100  # a whole picture; the key needs the first
LONGEST_LABEL = 26  # characters


class Box(NamedTuple):
    y: int
    label: str
    detail: str
    figure: str  # its posterior, as text
    fill: float  # and as a length
    kind: str


class Tile(NamedTuple):
    width: int
    word: str
    more: str  # how many nodes are left out
    boxes: list[Box]
    edges: dict[str, str]  # the curves of each kind, as SVG path data


def trellis_svg(explanation: Explanation) -> str:
    """A picture that stands alone."""
    tiles, height = _tiles(explanation)
    placed, x, y = [], 0, 0
    for tile in tiles:
        if x and x + tile.width > WIDEST:
            x, y = 0, y + height
        placed.append((x, y, tile))
        x += tile.width
    size = max(NARROWEST, *(left + tile.width for left, _, tile in placed)), y + height + KEY
    return render("trellis.html", e=explanation, placed=placed, size=size, **_sizes(height))


def explanation_page(explanation: Explanation, step: "Step | None" = None) -> str:
    tiles, height = _tiles(explanation)
    values = {"e": explanation, "say": say, "step": step, "baum_welch": baum_welch}
    return render("explain.html", tiles=tiles, **values, **_sizes(height))


def _sizes(height: int) -> dict[str, object]:
    return {"sizes": {"tile": height, "box": BOX, "margin": MARGIN, "padding": PADDING}}


def _tiles(explanation: Explanation) -> tuple[list[Tile], int]:
    """A tile for each column, and the height that they share."""
    columns = explanation.columns
    tallest = max(len(column.nodes) for column in columns)
    tops = [ABOVE + (tallest - len(column.nodes)) * ROW // 2 for column in columns]

    def curves(number: int, x: int) -> dict[str, str]:
        """The edges into a column, across the gap whose middle is at x."""
        pointers = enumerate(columns[number].nodes)
        ends = {"pointer": [(node.back, i) for i, node in pointers if node.back is not None]}
        for kind, path in reversed(list(zip(("best", "second"), explanation.paths, strict=False))):
            ends[kind] = [(path.places[number - 1], path.places[number])]

        def curve(source: int, target: int) -> str:
            a = tops[number - 1] + source * ROW + BOX // 2
            b = tops[number] + target * ROW + BOX // 2
            return f"M{x - MARGIN} {a}C{x} {a} {x} {b} {x + MARGIN} {b}"

        return {kind: "".join(curve(*pair) for pair in pairs) for kind, pairs in ends.items()}

    tiles = []
    for number in range(len(columns)):
        tile = _tile(explanation, number, tops[number])
        for into, x in (number, 0), (number + 1, tile.width):
            if 0 < into < len(columns):
                for kind, data in curves(into, x).items():
                    tile.edges[kind] = tile.edges.get(kind, "") + data
        tiles.append(tile)
    return tiles, ABOVE + tallest * ROW + BELOW


def _tile(explanation: Explanation, number: int, top: int) -> Tile:
    """A column's boxes, as wide as its texts need, with no edges yet."""
    column = explanation.columns[number]
    is_token = 0 < number <= len(explanation.words)
    word = clip(column.word, LONGEST_LABEL) * is_token
    more = f"+{column.left_out:,} more" * bool(column.left_out)
    labels = _labels(explanation, number)
    needs = [LARGE * width(word) * 1.1, SMALL * len(more)]
    for label, detail, figure in labels:
        needs += [LARGE * width(label) + SMALL * (len(figure) + 1) * bool(figure)]
        needs += [SMALL * width(detail)]
    inside = math.ceil(max(needs))
    boxes = []
    for place, (node, texts) in enumerate(zip(column.nodes, labels, strict=True)):
        path = say.path_of(explanation, number, place)
        kind = "plain" if path is None else ("best", "second")[path]
        kind = "dead" if node.log_viterbi == -math.inf else kind if is_token else "boundary"
        fill = round(inside * node.posterior, 1) if texts[2] else 0
        boxes.append(Box(top + place * ROW, *texts, fill, kind))
    return Tile(inside + 2 * (PADDING + MARGIN), word, more, boxes, {})


def _labels(explanation: Explanation, number: int) -> list[tuple[str, str, str]]:
    """Each node's tag; its state, or else its Viterbi value; and its posterior."""
    nodes = explanation.columns[number].nodes
    if not 0 < number <= len(explanation.words):
        return [("end" if number else "start", "", "")]
    return [
        (
            clip(node.tag, LONGEST_LABEL),
            say.short_name(node, LONGEST_LABEL)
            if node.name != node.tag
            else f"δ {say.weight(explanation, node.log_viterbi, say.FEW_DIGITS)}",
            say.share(node.posterior, 2),
        )
        for node in nodes
    ]
