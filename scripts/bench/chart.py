"""The chart of accuracy against speed."""

import io
import math
from typing import Any

from scripts.bench.standings import Standing

# The background is clear, and these stand out from both white and black.
INK, OURS = "#768390", "#d9620f"
STYLE: dict[Any, Any] = {
    "svg.hashsalt": "hmmtag",  # the same figures give the same bytes
    "font.size": 11,
    "axes.spines.top": False,
    "axes.spines.right": False,
    **dict.fromkeys(["axes.edgecolor", "axes.labelcolor", "xtick.color", "ytick.color"], INK),
}
# Where a label may go, in points from its mark. It takes the first place that is free.
PLACES = (
    (8, 0, "left", "center"),
    (-8, 0, "right", "center"),
    (0, 7, "center", "bottom"),
    (0, -8, "center", "top"),
)


def speed_svg(standings: dict[str, Standing | None]) -> bytes:
    import matplotlib
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure
    from matplotlib.ticker import NullLocator, PercentFormatter

    points = {name: (one.tokens_per_second, one.accuracy) for name, one in standings.items() if one}
    speeds = [math.log10(speed) for speed, _ in points.values()]
    with matplotlib.rc_context(STYLE):
        figure = Figure((8, 4.4))
        FigureCanvasAgg(figure)
        figure.subplots_adjust(0.11, 0.13, 0.95, 0.97)
        axes = figure.add_subplot(xscale="log")
        axes.set_xlim(10 ** (min(speeds) - 0.3), 10 ** (max(speeds) + 0.5))
        axes.margins(y=0.12)
        axes.set_xlabel("Tokens a second (log scale)")
        axes.set_ylabel("Accuracy on Brown, universal tags")
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.xaxis.set_minor_locator(NullLocator())
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.grid(color=INK, alpha=0.2)
        colours = {name: OURS if name.startswith("hmmtag") else INK for name in points}
        marks = [axes.plot(*points[name], "o", color=colours[name])[0] for name in points]
        figure.draw_without_rendering()
        taken = [mark.get_window_extent() for mark in marks]
        for name, point in points.items():
            label = axes.annotate(name, point, (0, 0), textcoords="offset points")
            for x, y, across, up in PLACES:
                label.set(position=(x, y), ha=across, va=up, color=colours[name])
                box = label.get_window_extent()
                inside = axes.bbox.x0 < box.x0 and box.x1 < figure.bbox.x1
                if inside and not box.count_overlaps(taken):
                    break
            taken.append(box.padded(2))
        svg = io.BytesIO()
        figure.savefig(svg, format="svg", transparent=True, metadata={"Date": None})
    return svg.getvalue()
