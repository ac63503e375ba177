"""Compile the kernels: the modules whose first line is `# cython: ...`.

They are valid Python too, so a machine with no C compiler installs them as they are. It is all of
them or none, since a compiled kernel cannot call one that is not.
"""

import os
import sys
import tempfile
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CCompilerError, ExecError, PlatformError

# No -march and no fused multiply-add: a wheel runs, and rounds alike, on any processor.
FLAGS = ["-O3", "-g0", "-fno-math-errno", "-ffp-contract=off"]
# By the first of these that a kernel's name starts with. Long loops gain from unrolling. Those over
# a lattice's columns are so short that vectorising or splitting them only adds branches. A loop
# that weighs edges at order 3 or 4 gains from being one function.
LOOPS = {
    "tagger.trellis.dense": "-funroll-loops",
    "tagger.models.perceptron.features": "-funroll-loops",
    "tagger.models.refined.packed_bigram": "-funroll-loops",
    "tagger.models.refined.higher.packed": "-finline-limit=4000 -fno-tree-slp-vectorize",
    "tagger.trellis": "-fno-tree-vectorize",
    "tagger.models.perceptron.finalists": "-O2 -fno-tree-vectorize",
}
# Cython's support for memoryviews, built and imported once instead of inside every kernel.
SHARED = "corpora._cython"
HEADERS = sorted(path.as_posix() for path in Path("tagger").rglob("*.h"))


def extension(name: str, sources: list[str]) -> Extension:
    loops = next((flags for start, flags in LOOPS.items() if name.startswith(start)), "")
    flags = (FLAGS + loops.split()) * (sys.platform != "win32")
    return Extension(name, sources, include_dirs=["."], depends=HEADERS, extra_compile_args=flags)


class BuildKernels(build_ext):
    def finalize_options(self) -> None:
        super().finalize_options()
        self.parallel = self.parallel or os.cpu_count()

    def run(self) -> None:
        if self.inplace:  # pip offers a new folder each time, which would rebuild everything
            self.build_lib = "build/kernels"
        super().run()

    def build_extensions(self) -> None:
        if not self.can_compile():
            self.warn("there is no working C compiler, so hmmtag will run uncompiled, and slowly")
            for extension in self.extensions:  # what an earlier build left may be out of date
                built = Path(self.get_ext_fullpath(extension.name))
                built.unlink(missing_ok=True)
                if self.build_lib == "build/kernels":
                    built.relative_to(self.build_lib).unlink(missing_ok=True)
            self.extensions = []
            return
        translated = cythonize(
            self.extensions,
            build_dir="build/cython",
            language_level=3,
            nthreads=self.parallel,
            shared_utility_qualified_name=SHARED,
        )
        sources = {extension.name: extension.sources for extension in translated}
        for extension in self.extensions:
            extension.sources = sources[extension.name]
        super().build_extensions()

    def can_compile(self) -> bool:
        """Whether there are a compiler, a linker and Python's headers."""
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "probe.c")
            source.write_text("#include <Python.h>\nint probe(void) { return 0; }\n")
            try:
                objects = self.compiler.compile([str(source)], folder)
                self.compiler.link_shared_object(objects, "probe.so", folder)
            except (CCompilerError, ExecError, PlatformError, OSError):
                return False
        return True


if __name__ == "__main__":
    kernels = [
        extension(".".join(path.with_suffix("").parts), [path.as_posix()])
        for package in ("corpora", "tagger")
        for path in sorted(Path(package).rglob("*.py"))
        if path.read_bytes().startswith(b"# cython:")
    ]
    setup(ext_modules=[extension(SHARED, []), *kernels], cmdclass={"build_ext": BuildKernels})
