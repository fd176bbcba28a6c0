"""Numba kernels, compiled once into a writable cache."""

import hashlib
import inspect
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])

# Numba compiles a kernel again for each constant that is passed to it. Wrapped in these, a constant is any value.
any_int = cast(Callable[[Any], int], np.int64)
any_bool = cast(Callable[[bool], bool], np.bool_)


def kernel(function: Function) -> Function:
    """Compile `function` on first use. It releases the GIL, so threads run kernels side by side."""
    return _compiled(function, _nrt=True)


def inner_kernel(function: Function) -> Function:
    """A kernel that only other kernels call and that allocates nothing, which spares it reference counting."""
    return _compiled(function, _nrt=False, no_cpython_wrapper=True)


def inlined_kernel(function: Function) -> Function:
    """An inner kernel so short that calling it would cost more than running it."""
    return _compiled(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)


def _compiled(function: Function, **options: bool) -> Function:
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(_cache_folder(Path(inspect.getfile(function)).parent))
    try:
        cached = "no_cpython_wrapper" not in options  # inner kernels are stored inside their callers
        jit = numba.njit(cache=cached, nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)
        return cast(Function, jit(function))
    finally:
        numba.config.CACHE_DIR = previous


@cache
def _cache_folder(package: Path) -> Path:
    # Numba notices edits to a kernel's own file only. Naming the folder after every kernel
    # source of the package keeps an upgrade from running stale copies of the kernels it calls.
    sources = [path.read_bytes() for path in sorted(package.glob("*.py"))]
    digest = hashlib.sha256(b"".join(source for source in sources if __name__.encode() in source))
    return _cache_root() / f"{package.name}-{digest.hexdigest()[:12]}"


@cache
def _cache_root() -> Path:
    home = os.environ.get("ALCANCE_HOME")
    choices = [os.environ.get("NUMBA_CACHE_DIR"), platformdirs.user_cache_path("alcance") / "kernels"]
    for choice in (*choices, home and Path(home) / "kernels"):
        if choice and _is_writable(Path(choice)):
            return Path(choice)
    return Path(tempfile.mkdtemp(prefix="alcance-kernels-"))


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
