import re
from pathlib import Path

import pytest

from corpora.tokenizer import alphabet, learnt, roles


@pytest.mark.parametrize("module", [alphabet, learnt, roles])
def test_the_kernels_constants_are_pythons(module):
    source = Path(module.__file__).with_suffix(".pxd").read_text("utf-8")
    declared = re.findall(r"^    (\w+) = (\w+)(?: << (\d+))?$", source, re.M)
    assert len(declared) == source.count("=") > 10
    for name, value, shift in declared:
        assert getattr(module, name) == int(value, 0) << int(shift or 0), name
