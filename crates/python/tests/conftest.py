"""The command, which defines what the package must give."""

import os
import subprocess
from pathlib import Path

import pytest
from support import ROOT, Command


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def command() -> Command:
    """Run the binary that BLUEGIBBS names, or else the dev build, and return what it prints."""
    binary = ROOT / os.environ.get("BLUEGIBBS", "target/debug/bluegibbs")

    def run(line: str, *paths: Path) -> str:
        words = [str(binary), *line.split(), *map(str, paths)]
        return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout

    return run
