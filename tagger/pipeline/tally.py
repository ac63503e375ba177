"""What a run counts, beside its scores."""

from array import array
from dataclasses import dataclass, field
from typing import Any

from tagger.evaluation.survey import Survey

COUNTS = ("documents", "kept", "skipped", "bad_shards")


@dataclass
class Tally:
    """How many documents were read, and what became of them."""

    documents: int = 0
    kept: int = 0
    skipped: int = 0  # bad documents
    bad_shards: int = 0  # files of many documents that could not be read to their ends
    survey: Survey = field(default_factory=Survey)  # if the job asks for one
    # Of each document that could be kept, while a job's best are being found. It is never added up.
    bits: "array[float]" = field(default_factory=lambda: array("d"))

    def add(self, other: "Tally") -> None:
        for name in COUNTS:
            setattr(self, name, getattr(self, name) + getattr(other, name))
        self.survey.merge(other.survey)

    def to_json(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in COUNTS} | {"survey": self.survey.to_json()}

    @classmethod
    def from_json(cls, saved: dict[str, Any]) -> "Tally":
        return cls(
            **{name: saved[name] for name in COUNTS}, survey=Survey.from_json(saved["survey"])
        )
