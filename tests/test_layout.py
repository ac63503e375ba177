"""Two rules of the layout that the import contracts do not hold."""

from collections import Counter
from graphlib import TopologicalSorter

import grimp
import pytest


@pytest.fixture(scope="module")
def graph():
    return grimp.build_graph(
        "tagger", "corpora", exclude_type_checking_imports=True, cache_dir=None
    )


def test_the_only_import_circle_is_for_saving_a_model(graph):
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    imports["tagger.models.model"].remove("tagger.models.file")
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports)


def test_no_folder_but_the_commands_has_more_than_15_modules(graph):
    files = (module for module in graph.modules if not graph.find_children(module))
    sizes = Counter(module.rpartition(".")[0] for module in files)
    assert {folder for folder, size in sizes.items() if size > 15} <= {"tagger.cli"}
