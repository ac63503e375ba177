"""From files to bytes: read pieces, work on them in threads, and write the results in order.

`running` does what every job needs. What is done with each batch is a `Task`: `tagging`,
`scoring`, `by_document` or `filtering`.
"""

from tagger.pipeline.job import Job, open_text
from tagger.pipeline.running import MOST_FAULTS, run
from tagger.pipeline.tally import Tally
from tagger.segmenting import conventions_of

__all__ = ["MOST_FAULTS", "Job", "Tally", "conventions_of", "open_text", "run"]
