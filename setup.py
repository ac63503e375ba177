"""Compile the kernels: the modules whose first line is `# cython: ...`.

They are valid Python too, so a machine with no C compiler installs them as they are.
"""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# No -march and no fused multiply-add: a wheel runs, and rounds alike, on any processor.
FLAGS = [] if sys.platform == "win32" else ["-O3", "-g0", "-fno-math-errno", "-ffp-contract=off"]

kernels = [
    Extension(".".join(path.with_suffix("").parts), [str(path)], extra_compile_args=FLAGS)
    for package in ("corpora", "tagger")
    for path in sorted(Path(package).rglob("*.py"))
    if path.read_bytes().startswith(b"# cython:")
]
extensions = cythonize(kernels, build_dir="build/cython", language_level=3)
for extension in extensions:
    extension.optional = True
setup(ext_modules=extensions, options={"build_ext": {"parallel": os.cpu_count()}})
