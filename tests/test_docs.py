"""Runs every fenced block of the README and the manual, page by page, in an empty folder.

`python` blocks share a namespace, each line of an `sh` block is a command, and a block with a
title is written to that file. `text` is not run. A comment `<!-- needs: ... -->` before a block
marks one for the user's own solver or cluster, or one of the set-up commands, which
`test_install.py` and CI run.
"""

import re
import runpy
import shlex
import sys
import textwrap
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(
    r"^(?: *<!-- needs: (?P<needs>[\w -]+) -->\n+)?(?P<indent> *)```(?P<language>\w*)"
    r'(?: title="(?P<title>[^"]+)")?\n(?P<body>.*?)^(?P=indent)```$',
    re.MULTILINE | re.DOTALL,
)


@pytest.mark.filterwarnings("ignore::windbeta.WindbetaWarning")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_every_block_runs(page, tmp_path, monkeypatch, cli):
    monkeypatch.chdir(tmp_path)
    text, namespace = page.read_text(encoding="utf-8"), {"__name__": "__main__"}
    blocks = list(BLOCK.finditer(text))
    assert 2 * len(blocks) == text.count("```"), "a fence is malformed"
    for block in blocks:
        body = textwrap.dedent(block["body"])
        if block["needs"]:
            assert block["needs"] in ("solver", "cluster", "set-up")
        elif block["title"]:
            Path(block["title"]).parent.mkdir(parents=True, exist_ok=True)
            Path(block["title"]).write_text(body, encoding="utf-8")
        elif block["language"] == "python":
            line = text.count("\n", 0, block.start("body"))
            exec(compile("\n" * line + body, page, "exec"), namespace)
        elif block["language"] == "sh":
            for command in body.replace("\\\n", " ").splitlines():
                run_command(shlex.split(command, comments=True), cli, monkeypatch)
        else:
            assert block["language"] == "text", f"this block would not be run:\n{block[0]}"
    plt.close("all")


def run_command(words, cli, monkeypatch):
    match words:
        case ["windbeta", *arguments] | ["python", "-m", "windbeta", *arguments]:
            result = cli(*arguments)
            assert result.status == 0, result.err
        case ["python", script, *arguments]:
            monkeypatch.setattr(sys, "argv", [script, *arguments])
            runpy.run_path(
                script if Path(script).exists() else str(ROOT / script), run_name="__main__"
            )
        case ["cd", folder]:
            monkeypatch.chdir(folder)
        case _:
            assert not words, f"no way to run {words}"
