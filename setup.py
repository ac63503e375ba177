"""Compile the kernels: the modules whose first line is `# cython: ...`.

They are valid Python too, so a machine with no C compiler installs them as they are. It is all of
them or none, since a compiled kernel cannot call one that is not.
"""

import gc
import os
import re
import sys
import tempfile
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CCompilerError, ExecError, PlatformError
from setuptools.modified import newer_group

# No -march and no fused multiply-add: a wheel runs, and rounds alike, on any processor.
FLAGS = ["-O2", "-g0", "-w", "-fno-math-errno", "-ffp-contract=off"]
# Cython's support for memoryviews, built and imported once instead of inside every kernel.
SHARED = "corpora._cython"
# More flags, by the first of these that a module's name starts with. Long loops gain from
# unrolling. Those over a lattice's columns are so short that vectorising them only adds branches.
# Viterbi, and the loop that weighs edges at order 3 or 4, each gain from being one function.
TUNING = {
    SHARED: "-O1",
    "corpora": "-O3",
    "tagger.training": "-O3",
    "tagger.trellis.dense": "-O3 -funroll-loops",
    "tagger.models.morphology": "-ftree-vectorize -fpeel-loops",
    "tagger.models.perceptron.features": "-O3 -funroll-loops",
    "tagger.models.refined.bigram_linker": "-O3 -funroll-loops",
    "tagger.models.refined.higher.linker": "-finline-limit=4000 -fno-tree-slp-vectorize",
    "tagger.models": "-O3",
    "tagger.trellis": "-fno-tree-vectorize -finline-limit=400",
}
# Most of the C that Cython writes only calls Python. Optimising that gains nothing, and would
# double the time to compile. So it gets no fast paths, and what Cython or `mark_cold_functions`
# marks as CYTHON_SMALL_CODE is not optimised. One attribute is GCC's and the other Clang's.
FLAGS += ['-DCYTHON_SMALL_CODE=__attribute__((optimize("O0"),optnone))']
FLAGS += ["-DCYTHON_USE_PYLONG_INTERNALS=0", "-DCYTHON_FAST_THREAD_STATE=0"]
DIRECTIVES = {
    "auto_pickle": False,
    "binding": False,
    "freethreading_compatible": True,  # threads share no scratch space, only what never changes
    "optimize.unpack_method_calls": False,
}
HEADERS = sorted(path.as_posix() for path in Path("tagger").rglob("*.h"))


def extension(name: str, sources: list[str]) -> Extension:
    more = next((flags for start, flags in TUNING.items() if name.startswith(start)), "")
    return Extension(
        name,
        sources,
        include_dirs=["."],
        depends=["setup.py", *HEADERS],
        extra_compile_args=[] if sys.platform == "win32" else FLAGS + more.split(),
    )


def report(progress: str) -> None:
    print(f"{progress}\n", end="", flush=True)  # in one write, as threads share the stream


def mark_cold_functions(source: Path) -> None:
    """Mark the functions in a kernel's C that mostly call Python.

    They are Cython's helpers that are not inline, each `__init__`, and each other `def` that has
    no typed `for` loop and keeps the GIL. Should Cython name them otherwise, they are optimised.
    """

    def mark(function: re.Match[str]) -> str:
        is_def = function["name"].startswith(("pf_", "gb_")) and "__init__" not in function["name"]
        has_loop = re.search(r"for \(__pyx_t_\d+ = |UNBLOCK_THREADS|PyEval_SaveThread", function[0])
        is_hot = function["name"].startswith("f_") or (is_def and has_loop)  # f_ is a `cfunc`
        return function[0] if is_hot else f"CYTHON_SMALL_CODE {function[0]}"

    code = source.read_text("utf-8")
    definition = r"^static (?!CYTHON_INLINE)[^;={(\n]*\b__[Pp]yx_(?P<name>\w+)\([^;{]*\{\n.*?^\}$"
    if (marked := re.sub(definition, mark, code, flags=re.MULTILINE | re.DOTALL)) != code:
        source.write_text(marked, "utf-8")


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
        report("compiling the kernels, which takes about a minute of CPU the first time")
        gc.set_threshold(100_000)  # collecting would be a third of Cython's time
        translated = cythonize(
            self.extensions,
            build_dir="build/cython",
            compiler_directives=DIRECTIVES,
            language_level=3,
            nthreads=self.parallel,
            quiet=True,
            shared_utility_qualified_name=SHARED,
        )
        sources = {extension.name: extension.sources for extension in translated}
        for extension in self.extensions:
            extension.sources = sources[extension.name]
            if extension.name != SHARED:
                mark_cold_functions(Path(extension.sources[0]))
        self.stale = [one.name for one in self.extensions if self.force or self.is_stale(one)]
        super().build_extensions()

    def build_extension(self, extension: Extension) -> None:
        if extension.name in self.stale:
            report(f"compiling {self.stale.index(extension.name) + 1} of {len(self.stale)}")
        super().build_extension(extension)

    def is_stale(self, extension: Extension) -> bool:
        built = self.get_ext_fullpath(extension.name)
        return newer_group([*extension.sources, *extension.depends], built, "newer")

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
