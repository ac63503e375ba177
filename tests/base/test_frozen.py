from dataclasses import FrozenInstanceError, field, replace

import pytest

from tagger.base.frozen import frozen


@frozen
class Pair:
    left: int
    right: int = 2
    notes: list = field(default_factory=list)

    def __post_init__(self):
        if self.left < 0:
            raise ValueError("negative")


def test_fields_come_by_place_by_name_or_by_default():
    assert vars(Pair(1)) == {"left": 1, "right": 2, "notes": []}
    assert vars(replace(Pair(1, notes=[3]), right=4)) == {"left": 1, "right": 4, "notes": [3]}
    assert repr(Pair(1)) == "Pair(left=1, right=2, notes=[])"
    assert Pair(1).notes is not Pair(1).notes


@pytest.mark.parametrize(
    ("values", "named"), [((), {}), ((1, 2, [], 4), {}), ((1,), {"left": 1}), ((1,), {"odd": 1})]
)
def test_too_few_or_too_many_fields_are_refused(values, named):
    with pytest.raises(TypeError):
        Pair(*values, **named)


def test_it_checks_itself_and_never_changes():
    with pytest.raises(ValueError, match="negative"):
        Pair(-1)
    with pytest.raises(FrozenInstanceError):
        Pair(1).left = 5
