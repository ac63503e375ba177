"""Draw docs/trellis.svg, the README's picture, with the bundled model."""

from pathlib import Path

import tagger
from corpora.io.atomic import atomic
from tagger.evaluation.explanation import explain
from tagger.views.trellis_svg import trellis_svg

SENTENCE = "Time flies like an arrow"
PICTURE = Path(__file__).parent.parent / "docs" / "trellis.svg"

if __name__ == "__main__":
    with atomic(PICTURE) as file:
        file.write(trellis_svg(explain(tagger.load(), SENTENCE.split())).encode())
