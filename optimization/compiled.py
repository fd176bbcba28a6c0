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
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function` on first use. It releases the GIL, so threads run kernels side by side."""
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(_cache_folder(Path(inspect.getfile(function)).parent))
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    finally:
        numba.config.CACHE_DIR = previous


@cache
def _cache_folder(package: Path) -> Path:
    # Numba notices edits to a kernel's own file only. Naming the folder after every kernel
    # source of the package keeps an upgrade from running stale copies of the kernels it calls.
    sources = [path.read_bytes() for path in sorted(package.glob("*.py"))]
    digest = hashlib.sha256(b"".join(source for source in sources if b"@kernel" in source))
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
