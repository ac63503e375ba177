"""What a run counts, beside its scores."""

from typing import TYPE_CHECKING, Any

from corpora.caching import cached_property

if TYPE_CHECKING:
    from tagger.evaluation.survey import Survey

COUNTS = ("documents", "kept", "skipped", "bad_shards")


class Tally:
    """How many documents were read, and what became of them."""

    def __init__(self) -> None:
        self.documents = self.kept = 0
        self.skipped = 0  # bad documents
        self.bad_shards = 0  # files of many documents that could not be read to their ends
        # While a job's best are being found, the figure of each document that could be kept, as
        # 64-bit floats. These are never added up.
        self.bits = bytearray()

    @cached_property
    def survey(self) -> "Survey":
        """Empty unless the job asks for one."""
        from tagger.evaluation.survey import Survey  # late, as tagging needs none

        return Survey()

    def add(self, other: "Tally") -> None:
        for name in COUNTS:
            setattr(self, name, getattr(self, name) + getattr(other, name))
        self.survey.merge(other.survey)

    def to_json(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in COUNTS} | {"survey": self.survey.to_json()}

    @classmethod
    def from_json(cls, saved: dict[str, Any]) -> "Tally":
        tally = cls()
        for name in COUNTS:
            setattr(tally, name, saved[name])
        tally.survey.merge(tally.survey.from_json(saved["survey"]))
        return tally
