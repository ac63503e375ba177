"""What `tagger` raises, and the limit on a sentence's size."""

# The most nodes, edges or partial paths that one sentence may need: a few gigabytes.
MAX_SIZE = 150_000_000


class ModelError(ValueError):
    """A model that cannot be read, or cannot do what was asked of it."""


class TooLargeError(ValueError):
    """One sentence needs more memory than an algorithm will take."""

    def __init__(
        self, what: str, remedy: str = "Split it into shorter ones.", limit: int = MAX_SIZE
    ) -> None:
        super().__init__(f"one sentence needs over {limit:,} {what}. {remedy}")


class ImpossibleWarning(UserWarning):
    """A sentence has probability 0, and so no tags."""
