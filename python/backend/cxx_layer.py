"""Compiles Ipopt's C++ interface for `arcnlp.casadi`, over the C library within `arcnlp._core`."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

EXTENSION = "_core.abi3.so"
SOURCES = Path("arcnlp-ipopt")
# CasADi 3.7 is built with the older of libstdc++'s two forms of `std::string`, and 3.8 with the newer.
STRING_FORMS = {"old": 0, "new": 1}


def compiler() -> list[str] | None:
    """None where the layer cannot be built, which leaves the rest of the package whole."""
    command = shlex.split(os.environ.get("CXX") or "c++")
    return command if sys.platform == "linux" and shutil.which(command[0]) else None


def build(command: list[str], folder: Path, is_optimised: bool) -> list[Path]:
    """Writes the libraries into the folder that holds the extension module."""
    flags = ["-std=c++17", "-O2" if is_optimised else "-O0", "-fPIC", "-shared", "-s"]
    flags += [f"-I{SOURCES / 'include'}", str(SOURCES / "cxx/library.cpp")]
    flags += [f"-L{folder}", f"-l:{EXTENSION}", "-Wl,-rpath,$ORIGIN", "-Wl,-soname,libipopt.so.3"]
    flags += [f"-Wl,--version-script,{SOURCES / 'cxx/exports.map'}"]
    libraries = []
    for name, form in STRING_FORMS.items():
        library = folder / f"libipopt-{name}-strings.so"
        own = [f"-D_GLIBCXX_USE_CXX11_ABI={form}", "-o", str(library)]
        if subprocess.run([*command, *flags, *own], check=False).returncode == 0:
            libraries.append(library)
        else:
            print(f"warning: without {library.name}, arcnlp.casadi may refuse", file=sys.stderr)
    return libraries
