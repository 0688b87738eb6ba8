"""Compiles the Cython modules. Everything else is declared in pyproject.toml."""

import gc
import multiprocessing
import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

CHECK_BOUNDS = os.environ.get("SMSP_BOUNDSCHECK") == "1"
SANITIZERS = {"": None, "0": None, "1": "address", "address": "address", "thread": "thread"}
if (asked := os.environ.get("SMSP_SANITIZE", "")) not in SANITIZERS:
    raise SystemExit(f"SMSP_SANITIZE must be address or thread, not {asked!r}")
SANITIZER = SANITIZERS[asked]
# No number may lose digits without a cast that says so. Only for our own builds, as other compilers warn of more.
STRICT = ["-Werror=conversion", "-Wno-sign-conversion"] if os.environ.get("SMSP_STRICT") == "1" else []
# Holds the one copy of Cython's own support code.
SHARED_SUPPORT = "smsp._runtime.cython_support"
# No fused multiply-add, so results are the same everywhere. The other two only let loops be vectorised.
ARITHMETIC = ["-ffp-contract=off", "-fno-trapping-math", "-fno-wrapv"]
# GCC would stop inlining into the largest kernels, whose loops then call what they should hold. Clang ignores these.
INLINING = [
    "--param=inline-unit-growth=400",
    "--param=large-function-growth=2000",
    "--param=early-inlining-insns=100",
    "--param=max-inline-insns-single=500",
]
# It would also leave the tests for a problem's features inside loops, and then not vectorise them.
UNSWITCHING = ["--param=max-unswitch-insns=200"]
# Cython inlines fast paths for Python objects. No kernel touches an object, and they are a third of the compile time.
PLAIN_GLUE = [
    (f"CYTHON_{fast_path}", "0")
    for fast_path in (
        "ASSUME_SAFE_MACROS",
        "ASSUME_SAFE_SIZE",
        "FAST_THREAD_STATE",
        "UNPACK_METHODS",
        "USE_DICT_VERSIONS",
        "USE_PYLIST_INTERNALS",
        "USE_PYLONG_INTERNALS",
        "USE_TYPE_SLOTS",
        "USE_UNICODE_INTERNALS",
    )
]
# Marks the code that runs once, at import. Clang ignores `optimize`.
UNOPTIMISED_IMPORT = ['-DCYTHON_SMALL_CODE=__attribute__((cold, optimize("O0")))', "-Wno-attributes"]


class PortableBuild(build_ext):
    """Optimises for no particular processor, and keeps floating point the same on all of them."""

    def build_extensions(self) -> None:
        sanitizer = [f"-fsanitize={SANITIZER}", "-fno-omit-frame-pointer", "-g1"] if SANITIZER else []
        for extension in self.extensions:
            extension.define_macros = [*extension.define_macros, *PLAIN_GLUE]
            extension.depends = [*extension.depends, "setup.py"]
            if self.compiler.compiler_type != "msvc":
                level = ["-O1"] if SANITIZER or extension.name == SHARED_SUPPORT else ["-O3", *INLINING, *UNSWITCHING]
                extension.extra_compile_args = [*level, "-g0", *ARITHMETIC, *UNOPTIMISED_IMPORT, *STRICT, *sanitizer]
                extension.extra_link_args = sanitizer
            if SANITIZER == "thread":
                # The loader would choose the AVX2 copy before ThreadSanitizer has started.
                extension.define_macros.append(("SMSP_NO_AVX2", None))
        self.parallel = self.parallel or os.cpu_count()
        super().build_extensions()


# The largest go first, so that no core is left with a long one at the end.
sources = sorted(Path("smsp").rglob("*.pyx"), key=lambda source: (-source.stat().st_size, source))
extensions = [
    Extension(SHARED_SUPPORT, [f"{SHARED_SUPPORT.replace('.', '/')}.c"]),
    *(Extension(".".join(source.with_suffix("").parts), [source.as_posix()]) for source in sources),
]
# Cython spends a fifth of its time scanning its syntax trees for cycles.
gc.set_threshold(200_000)
setup(
    cmdclass={"build_ext": PortableBuild},
    ext_modules=cythonize(
        extensions,
        # Workers that are not forked would run this file again.
        nthreads=os.cpu_count() if multiprocessing.get_start_method() == "fork" else 0,
        build_dir="build/checked" if CHECK_BOUNDS else "build/generated",
        shared_utility_qualified_name=SHARED_SUPPORT,
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECK_BOUNDS,
            "initializedcheck": CHECK_BOUNDS,
            "wraparound": False,
            "cdivision": True,
            "binding": False,
            "auto_pickle": False,
        },
    ),
)
