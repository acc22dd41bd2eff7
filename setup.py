"""Lists the dependencies, and compiles the kernel: each `model.pyx` once for every form of the vectors."""

import os
import platform
import shlex
import subprocess
import sys
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

sys.path.insert(0, str(Path(__file__).parent))
from ctcomp.settings.dna_config import DNA_CONFIGS, FRESH_DEPTH, NOISY_CONFIG

KERNEL = Path("ctcomp/kernel")
RUNTIME = "ctcomp.kernel.cython_runtime"  # Cython's own support code, compiled once for all the modules

REQUIREMENTS = ["numpy>=1.24", "click>=8.2", "tqdm>=4.60", "backports.zstd>=1.0; python_version < '3.14'"]
# constriction has no source package. It has no wheels for free-threaded Python, and on Linux only for glibc
# on x86-64. Elsewhere the kernel's own encoder stands in. Its output is stable only within a minor version.
IS_FREE_THREADED = sysconfig.get_config_var("Py_GIL_DISABLED")
if not IS_FREE_THREADED and (sys.platform != "linux" or platform.libc_ver()[0] == "glibc"):
    REQUIREMENTS += ["constriction>=0.5,<0.6; sys_platform != 'linux' or platform_machine == 'x86_64'"]


def accepted(*flags: str) -> list[str]:
    """The flags, if the compiler knows them."""
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC"))
    trial = subprocess.run([*compiler, *flags, "-Werror", "-E", "-xc", os.devnull], capture_output=True)
    return list(flags) if trial.returncode == 0 else []


# A fused multiply-add rounds differently, so contraction would tie an archive to one compiler and CPU.
FLAGS = ["-ffp-contract=off", "-fno-fast-math", "-fno-math-errno", "-fno-strict-aliasing", "-Wno-psabi"]
if "-O" not in os.environ.get("CFLAGS", ""):
    FLAGS += ["-O3", "-g0"]

FORMS: dict[str, list[str]] = {"portable": []}
if sysconfig.get_platform().endswith("x86_64"):
    AVX2 = ["-mavx2", "-mbmi", "-mbmi2", "-mpopcnt"]
    # Left alone, GCC copies a vector in 16-byte pieces and then stalls on reading it back whole.
    FORMS["avx2"] = [*AVX2, "-DLANES_AVX2", *accepted("-mmove-max=256", "-mstore-max=256")]
    FORMS["avx512"] = [*AVX2, "-mavx512f", "-mavx512dq", "-mavx512bw", "-mavx512vl", "-DLANES_AVX512"]

DIRECTIVES = {
    "language_level": 3,
    "cdivision": True,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "auto_pickle": False,
    "freethreading_compatible": True,  # the modules share only constant tables
}


def sizes_macro(preset: str) -> tuple[str, str]:
    """A preset as the `Sizes` of kernel/dna/step.pxd."""
    config = {**DNA_CONFIGS, "noisy": NOISY_CONFIG}[preset]
    sizes = {
        "fresh": FRESH_DEPTH + 1 if config.stride else 0,
        "recurring": config.recurring_orders.bit_count(),
        "deep": config.deep_orders.bit_count(),
        **{name: getattr(config, name) for name in ("banks", "mixing", "gating", "hidden")},
    }
    members = ",".join(f".{name}={size}" for name, size in sizes.items())
    return f"{preset.upper()}_SIZES", f"((struct Sizes){{{members}}})"


def translate(name: str, source: str, form: str | None = None) -> Extension:
    extension: Extension
    (extension,) = cythonize(
        [Extension(f"{name}_{form}" if form else name, [source])],
        build_dir=f"build/cython/{form or 'plain'}",
        compiler_directives=DIRECTIVES,
        shared_utility_qualified_name=RUNTIME,
    )
    # Set afterwards, since Cython carries a source's options over from one form to the next.
    extension.extra_compile_args = FLAGS + (FORMS[form] if form else [])
    extension.define_macros = [sizes_macro(preset) for preset in ("fast", "default", "best", "noisy")]
    extension.include_dirs = [str(KERNEL)]
    extension.depends = [*map(str, KERNEL.rglob("*.h")), "ctcomp/settings/dna_config.py"]
    return extension


extensions = [
    translate(".".join(source.with_suffix("").parts), str(source), form)
    for source in sorted(KERNEL.rglob("*.pyx"))
    for form in (FORMS if source.stem == "model" else [None])
]
setup(
    install_requires=REQUIREMENTS,
    ext_modules=[*extensions, translate(RUNTIME, str(KERNEL / "cython_runtime.c"))],
    options={"build_ext": {"parallel": os.cpu_count()}},
)
