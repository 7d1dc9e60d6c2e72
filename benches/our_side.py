"""Runs `benches/peers`, which times our side of a comparison within one process."""

import argparse
import json
import subprocess
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent


def parser(description: str | None) -> argparse.ArgumentParser:
    result = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    result.add_argument("--program", type=Path, help="benches/peers, if it is built already")
    return result


def run(program: Path | None, *words: object) -> Any:
    cargo = ["cargo", "bench", "--quiet", "--bench", "peers", "--"]
    command = [*([program.resolve()] if program else cargo), *map(str, words)]
    return json.loads(subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout)
