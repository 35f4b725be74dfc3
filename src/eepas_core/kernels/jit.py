"""How kernels are compiled, and where the machine code is kept."""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from platformdirs import user_cache_dir

# Enough freedom to vectorise sums; NaN and infinity keep their meaning.
_REORDERING = {"contract", "reassoc", "nsz", "arcp"}


@cache
def _cache_folder() -> str | None:
    """A folder named after the source of all the kernels, or None if it cannot be written to.

    Numba alone would keep a stale caller after an edit to a helper in another file.
    """
    source = b"".join(file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py")))
    base = os.environ.get("NUMBA_CACHE_DIR") or user_cache_dir()
    folder = Path(base, "eepas", hashlib.sha256(source).hexdigest()[:16]).absolute()
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return str(folder) if os.access(folder, os.W_OK) else None


def _compiler(*, stored: bool, **options: Any) -> Callable[[Callable[..., Any]], Any]:
    def compile_lazily(function: Callable[..., Any]) -> Any:
        folder = _cache_folder() if stored else None
        # Numba reads this setting as it wraps a function. Other packages keep their own folder.
        settings: Any = numba.config
        previous, settings.CACHE_DIR = settings.CACHE_DIR, folder
        try:
            return numba.njit(
                function, cache=folder is not None, nogil=True, error_model="numpy", **options
            )
        finally:
            settings.CACHE_DIR = previous

    return compile_lazily


# No kernel calls another. It would get the callee's own machine code just after compiling, and a
# copy from the cache later, and the two may round differently.
kernel = _compiler(stored=True, fastmath=_REORDERING)
helper = _compiler(stored=False, fastmath=_REORDERING)
inline = _compiler(stored=False, fastmath=_REORDERING, forceinline=True)
# For code whose branches depend on exact rounding.
exact_kernel = _compiler(stored=True, fastmath=False)
exact_helper = _compiler(stored=False, fastmath=False)
