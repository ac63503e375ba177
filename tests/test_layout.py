"""The check of the layers sees the kernels' imports, and no modules import each other."""

import json
import os
import shutil
import subprocess
import sys
from graphlib import TopologicalSorter

from scripts import layers

GRAPH = """
import json, grimp
graph = grimp.build_graph("tagger", "corpora", exclude_type_checking_imports=True, cache_dir=None)
print(json.dumps({one: [*graph.find_modules_directly_imported_by(one)] for one in graph.modules}))
"""


def test_a_kernel_that_imports_from_a_higher_layer_fails_the_check(tmp_path):
    for package in layers.PACKAGES:
        data = shutil.ignore_patterns("*.so", "*.pyd", "*.hmm", "__pycache__")
        shutil.copytree(layers.ROOT / package, tmp_path / package, ignore=data)
    (tmp_path / "tagger/trellis/wrong.py").write_text(
        "from cython.cimports.tagger.models.vocabulary import Vocabulary\n"
    )
    (tmp_path / "tagger/trellis/wrong.pxd").write_text("from tagger.models.model cimport Model\n")
    done = layers.check(tmp_path)
    assert done.returncode == 1
    assert "tagger.trellis.wrong -> tagger.models.vocabulary" in done.stdout
    assert "tagger.trellis.wrong -> tagger.models.model" in done.stdout


def test_there_is_no_import_circle(tmp_path):
    layers.copy_with_plain_imports(layers.ROOT, tmp_path)
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "-c", GRAPH], cwd=tmp_path, env=environment)
    imports = json.loads(printed)
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports)
