"""How JAX compiles here: on the CPU, in float64, whole loops as one kernel, and a cache on disk."""

import os
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import jax
import jaxlib
import platformdirs

from autumn_my.compilation_cache import check_entries

# XLA reads these once per process and has no per-function form of the first.
_FLAGS = {
    # Compile a loop as one kernel, and keep the 16 ages a loop so that it is vectorised.
    "--xla_backend_extra_options": (
        "xla_cpu_small_while_loop_byte_threshold=1000000000000,-unroll-full-max-count=8"
    ),
    # Library calls inside a loop would split it into kernels again.
    "--xla_cpu_experimental_ynn_fusion_type": "",
    "--xla_cpu_copy_insertion_use_region_analysis": "true",
}
_FURTHER_FLAGS = {
    # Eight ages to an instruction, where the processor has that: a fifth off every solve.
    "--xla_cpu_prefer_vector_width": "512",
    # The older code generator takes a third less time, and its code is as fast.
    "--xla_cpu_use_fusion_emitters": "false",
}
_PROBE = """
import jax
loop = jax.jit(lambda x: jax.lax.fori_loop(0, 3, lambda _, x: x + x.sum(0), x))
raise SystemExit(float(loop(jax.numpy.ones((2, 16)))[0, 0]) != 27)
"""


def _cache_folder() -> Path:
    return Path(os.environ.get("AUTUMN_MY_CACHE") or platformdirs.user_cache_dir("autumn-my"))


def _accepts(flags: str) -> bool:
    """Try the flags in another process, once per version: XLA aborts on one it does not know."""
    passed = _cache_folder() / f"flags-{jaxlib.__version__}"
    with suppress(OSError):
        if passed.read_bytes() == flags.encode():
            return True
    try:
        subprocess.run(
            [sys.executable, "-c", _PROBE],
            env=os.environ | {"XLA_FLAGS": flags, "JAX_PLATFORMS": "cpu", "JAX_PLATFORM_NAME": ""},
            capture_output=True,
            timeout=120,
            check=True,
        )
    except (OSError, subprocess.SubprocessError):
        return False
    with suppress(OSError):
        passed.parent.mkdir(parents=True, exist_ok=True)
        passed.write_bytes(flags.encode())
    return True


def _is_device_chosen() -> bool:
    """An empty `jax_platforms` is a choice too: it asks JAX to pick."""
    settings = jax.config.values
    others = ("jax_platform_name", "jax_xla_backend", "jax_default_device")
    if settings.get("jax_platforms") is not None or any(map(settings.get, others)):
        return True
    with suppress(ImportError, AttributeError):
        from jax._src import xla_bridge

        return xla_bridge.backends_are_initialized()
    return False


def _configure() -> None:
    """Whatever the user has set, by environment or in code, stays as it is."""
    if not _is_device_chosen():
        # Small 64-bit solves are slow on a GPU, and each worker would claim most of its memory.
        jax.config.update("jax_platforms", "cpu")
    own = os.environ.get("XLA_FLAGS", "")
    for wanted in (_FLAGS | _FURTHER_FLAGS, _FLAGS):
        flags = " ".join(f"{name}={value}" for name, value in wanted.items() if name not in own)
        if flags and _accepts(flags):
            os.environ["XLA_FLAGS"] = f"{own} {flags}".strip()
            break
    jax.config.update("jax_enable_x64", True)
    if "JAX_CPU_ENABLE_ASYNC_DISPATCH" not in os.environ:
        # Each worker thread then runs its own kernels, instead of queueing behind the others.
        jax.config.update("jax_cpu_enable_async_dispatch", False)
    if jax.config.jax_compilation_cache_dir is None:  # type: ignore[attr-defined]
        with suppress(OSError):
            folder = _cache_folder() / "compiled"
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                jax.config.update("jax_compilation_cache_dir", str(folder))
                jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.1)
    check_entries()


_configure()


def compiled(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    """`jax.jit`, from the module that has set up the compiler."""
    return jax.jit(function, **options)


def apart(scalar: jax.Array) -> jax.Array:
    """The same number, in a way that keeps the loops around it from becoming one kernel.

    Compiling takes time with about the square of a kernel's size, and no kernel can hold a sort.
    """
    return jax.numpy.sort(jax.numpy.stack([scalar, scalar]))[0]
