"""Makes CasADi's `ipopt` plugin use arcnlp.

The plugin asks the system's loader for `libipopt.so.3`. If a library of that name is in the process
already, it gets that one, and arcnlp's has Ipopt's C++ interface.
"""

import ctypes
import os
import platform
import sys
from pathlib import Path

__all__ = ["enable", "is_enabled"]

_CHECKED_RELEASES = ("3.7.1", "3.7.2", "3.8.0", "3.8.1", "3.8.2")
"""The wheels whose plugins use only what arcnlp offers, with the same layouts."""

_IPOPT = "libipopt.so.3"
_PLUGIN = "libcasadi_nlpsol_ipopt.so"
_NEW_STRINGS = b"NSt7__cxx1112basic_string"
"""How symbols spell `std::string` in the newer of libstdc++'s two forms of it."""


def enable() -> None:
    """From now on, every CasADi solver named "ipopt" in this process is arcnlp.

    Call it before the first such solver is made. A second call does nothing. It cannot be undone,
    and Bonmin, which is built on Ipopt, no longer loads.

    Raises:
        RuntimeError: Ipopt itself is loaded already, this is no build of CasADi that arcnlp has
            been checked with, or arcnlp was built without a C++ compiler. Nothing has changed then.
    """
    if (sys.platform, platform.machine()) != ("linux", "x86_64"):
        raise RuntimeError("arcnlp.casadi needs Linux on x86-64")
    if is_enabled():
        return
    import casadi

    library = _library_for(Path(casadi.__file__).parent, vars(casadi)["__version__"])
    if _loaded(_IPOPT) or hasattr(ctypes.CDLL(None), "IpoptSolve"):
        raise RuntimeError(
            "Ipopt is loaded in this process already: call arcnlp.casadi.enable() before any "
            "solver is made, and before importing cyipopt"
        )
    ctypes.CDLL(str(library))


def is_enabled() -> bool:
    """Whether CasADi's "ipopt" is arcnlp in this process."""
    library = _loaded(_IPOPT) if sys.platform == "linux" else None
    return hasattr(library, "ArcnlpSetBounds") and hasattr(library, "IpoptApplicationFactory")


def _loaded(name: str) -> ctypes.CDLL | None:
    try:
        return ctypes.CDLL(name, mode=os.RTLD_NOLOAD)
    except OSError:
        return None


def _library_for(folder: Path, release: str) -> Path:
    """The one that fits the CasADi in this folder."""
    if release not in _CHECKED_RELEASES:
        raise RuntimeError(
            f"arcnlp has not been checked with CasADi {release}: install one of "
            + ", ".join(_CHECKED_RELEASES)
        )
    if not all((folder / name).exists() for name in (_PLUGIN, _IPOPT)):
        raise RuntimeError(
            f"the CasADi in {folder} is not a wheel with its own Ipopt, and arcnlp has been checked "
            "with no other build: install CasADi with pip"
        )
    strings = "new" if _NEW_STRINGS in (folder / _PLUGIN).read_bytes() else "old"
    library = Path(__file__).with_name(f"libipopt-{strings}-strings.so")
    if not library.exists():
        raise RuntimeError(
            "this arcnlp was built without a C++ compiler: install one, and then arcnlp again"
        )
    return library
