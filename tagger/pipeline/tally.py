"""What a run counts, beside its scores."""


class Tally:
    """How many documents were read, and what became of them."""

    def __init__(self, documents: int = 0, kept: int = 0, skipped: int = 0) -> None:
        self.documents, self.kept, self.skipped = documents, kept, skipped

    def add(self, other: "Tally") -> None:
        for name, count in vars(other).items():
            setattr(self, name, getattr(self, name) + count)
