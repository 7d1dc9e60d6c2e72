"""Builds as maturin does, and adds the `arcnlp` program to the wheel.

maturin packs a library or a program, but not both. A native program starts in a millisecond,
where a Python launcher would cost every solve from Pyomo the start of an interpreter.
"""

import argparse
import base64
import hashlib
import json
import os
import subprocess
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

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

EXECUTABLE_FILE = 0o100755

os.environ["MATURIN_NO_MISSING_BUILD_BACKEND_WARNING"] = "1"


def build_program(config_settings: Mapping[str, Any] | None) -> Path:
    """With the profile and for the target that maturin is given."""
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("--profile", default="release")
    parser.add_argument("--target")
    given, _ = parser.parse_known_args(maturin.get_maturin_pep517_args(config_settings))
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


def add_program(wheel: Path, program: Path) -> None:
    """Installers put the files of NAME.data/scripts on the path, and check them against RECORD."""
    with zipfile.ZipFile(wheel) as archive:
        files = [(entry, archive.read(entry)) for entry in archive.infolist()]
    ((record, listing),) = (file for file in files if file[0].filename.endswith("/RECORD"))
    name = record.filename.replace(".dist-info/RECORD", f".data/scripts/{program.name}")
    entry, content = zipfile.ZipInfo(name, record.date_time), program.read_bytes()
    entry.external_attr = EXECUTABLE_FILE << 16
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    line = f"{name},sha256={digest},{len(content)}\n".encode()
    files = [file for file in files if file[0] is not record]
    with zipfile.ZipFile(wheel, "w") as archive:
        for member, data in [*files, (entry, content), (record, line + listing)]:
            archive.writestr(member, data, zipfile.ZIP_DEFLATED)


def build_wheel(
    wheel_directory: str,
    config_settings: Mapping[str, Any] | None = None,
    metadata_directory: str | None = None,
) -> str:
    program = build_program(config_settings)
    name: str = maturin.build_wheel(wheel_directory, config_settings, metadata_directory)
    add_program(Path(wheel_directory, name), program)
    return name


def build_editable(
    wheel_directory: str,
    config_settings: Mapping[str, Any] | None = None,
    metadata_directory: str | None = None,
) -> str:
    program = build_program(config_settings)
    name: str = maturin.build_editable(wheel_directory, config_settings, metadata_directory)
    add_program(Path(wheel_directory, name), program)
    return name
