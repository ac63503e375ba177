"""Check the import contracts in pyproject.toml, the kernels' imports included.

import-linter takes `from cython.cimports.tagger.x import y` for an import of Cython, and reads no
.pxd file. So it runs on a copy of the source in which both are plain imports.
"""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

ROOT = Path(__file__).parent.parent
PACKAGES = ("corpora", "tagger", "scripts")
CIMPORT = re.compile(r"^(?:from|cimport) ((?:corpora|tagger)[\w.]*)", re.MULTILINE)


def copy_with_plain_imports(root: Path, folder: Path) -> None:
    for source in (path for package in PACKAGES for path in (root / package).rglob("*.py")):
        text = source.read_text("utf-8").replace("cython.cimports.", "")
        if (declarations := source.with_suffix(".pxd")).exists():
            modules = CIMPORT.findall(declarations.read_text("utf-8"))
            text += "".join(f"import {module}\n" for module in modules)
        copy = folder / source.relative_to(root)
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_text(text, "utf-8")


def check(root: Path) -> subprocess.CompletedProcess[str]:
    """Run import-linter on the packages under `root`."""
    linter = Path(sysconfig.get_path("scripts"), "lint-imports")
    with tempfile.TemporaryDirectory() as folder:
        copy_with_plain_imports(root, Path(folder))
        shutil.copy(ROOT / "pyproject.toml", folder)
        return subprocess.run(
            [linter, "--no-cache", "--no-logo"],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": folder},
            capture_output=True,
            encoding="utf-8",
        )


if __name__ == "__main__":
    done = check(ROOT)
    print(done.stdout + done.stderr, end="")
    sys.exit(done.returncode)
