"""The examples of the README and the manual print what they say."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/python.md",
        "docs/fitting.md",
        "docs/what-if.md",
        "docs/sensitivity.md",
        "docs/starts.md",
    ],
)
def test_each_example_runs(page, capsys):
    examples, names = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL), {}
    assert examples
    for example in examples:
        if "jax" in example:
            pytest.importorskip("jax")
        exec(example, names)  # noqa: S102
        stated = re.findall(r"^print\(.*\)  # (.*)$", example, re.MULTILINE)
        assert capsys.readouterr().out.splitlines() == stated
