"""Builds as maturin does, and adds the `arcnlp` program and Ipopt's C++ interface to the wheel.

maturin packs a library or a program, but not both. A native program starts in a millisecond,
where a Python launcher would cost every solve from Pyomo the start of an interpreter.
"""

import argparse
import base64
import hashlib
import json
import os
import subprocess
import tempfile
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import cxx_layer
import maturin
from maturin import (
    build_sdist,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    get_requires_for_build_wheel,
    prepare_metadata_for_build_editable,
    prepare_metadata_for_build_wheel,
)

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
    "prepare_metadata_for_build_editable",
    "prepare_metadata_for_build_wheel",
]

PACKAGE = "arcnlp"
EXECUTABLE_FILE = 0o100755

os.environ["MATURIN_NO_MISSING_BUILD_BACKEND_WARNING"] = "1"


def read_settings(config_settings: Mapping[str, Any] | None) -> argparse.Namespace:
    """The profile and the target that maturin is given."""
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("--profile", default="release")
    parser.add_argument("--target")
    return parser.parse_known_args(maturin.get_maturin_pep517_args(config_settings))[0]


def build_program(given: argparse.Namespace) -> Path:
    command = ["cargo", "build", "--locked", "--bin", "arcnlp", "--profile", given.profile]
    command += ["--target", given.target] if given.target else []
    command += ["--manifest-path", "python/Cargo.toml"]
    command += ["--message-format", "json-render-diagnostics"]
    try:
        messages = subprocess.check_output(command).splitlines()
    except FileNotFoundError:
        raise SystemExit("building arcnlp needs Rust 1.89 or later: cargo was not found") from None
    (program,) = filter(None, (json.loads(line).get("executable") for line in messages))
    return Path(program)


def build_layer(given: argparse.Namespace, folder: Path) -> list[Path]:
    """For another target, only a compiler that CXX names can be the right one."""
    command = cxx_layer.compiler() if not given.target or "CXX" in os.environ else None
    if command is None or not (folder / cxx_layer.EXTENSION).exists():
        return []
    return cxx_layer.build(command, folder, is_optimised=given.profile != "dev")


def add_files(wheel: Path, program: Path, libraries: list[Path]) -> None:
    """Installers put the files of NAME.data/scripts on the path, and check all against RECORD."""
    with zipfile.ZipFile(wheel) as archive:
        files = [(entry, archive.read(entry)) for entry in archive.infolist()]
    ((record, listing),) = (file for file in files if file[0].filename.endswith("/RECORD"))
    files = [file for file in files if file[0] is not record]
    scripts = record.filename.replace(".dist-info/RECORD", ".data/scripts")
    for folder, path in [(scripts, program), *((PACKAGE, library) for library in libraries)]:
        name, content = f"{folder}/{path.name}", path.read_bytes()
        entry = zipfile.ZipInfo(name, record.date_time)
        entry.external_attr = EXECUTABLE_FILE << 16
        digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
        listing = f"{name},sha256={digest},{len(content)}\n".encode() + listing
        files.append((entry, content))
    with zipfile.ZipFile(wheel, "w") as archive:
        for member, data in [*files, (record, listing)]:
            archive.writestr(member, data, zipfile.ZIP_DEFLATED)


def build_wheel(
    wheel_directory: str,
    config_settings: Mapping[str, Any] | None = None,
    metadata_directory: str | None = None,
) -> str:
    given = read_settings(config_settings)
    program = build_program(given)
    name: str = maturin.build_wheel(wheel_directory, config_settings, metadata_directory)
    wheel = Path(wheel_directory, name)
    with tempfile.TemporaryDirectory() as scratch:
        with zipfile.ZipFile(wheel) as archive:
            archive.extractall(scratch)
        add_files(wheel, program, build_layer(given, Path(scratch, PACKAGE)))
    return name


def build_editable(
    wheel_directory: str,
    config_settings: Mapping[str, Any] | None = None,
    metadata_directory: str | None = None,
) -> str:
    given = read_settings(config_settings)
    program = build_program(given)
    name: str = maturin.build_editable(wheel_directory, config_settings, metadata_directory)
    build_layer(given, Path("python", PACKAGE))
    add_files(Path(wheel_directory, name), program, [])
    return name
