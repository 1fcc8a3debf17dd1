"""The code in the manual and in the docstrings runs."""

import doctest
import importlib
import pkgutil
import re
import shutil
import subprocess
import sys
from pathlib import Path

from support import PICTURE, ROOT

import bluegibbs


def test_the_manual() -> None:
    manual = (ROOT / "docs/python.md").read_text()
    blocks = re.findall(r"^```python\n(.*?)^```", manual, re.MULTILINE | re.DOTALL)
    shutil.copy(PICTURE, "photo.png")
    for block in blocks:
        Path("example.py").write_text(block)
        words = [sys.executable, "example.py"]
        printed = subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout
        # A comment after a `print` is what it prints.
        assert printed.splitlines() == re.findall(r"print\(.*\)  # (.*)", block)
    assert Path("dots.svg").read_text().count("<circle") == 5000


def test_the_docstrings() -> None:
    modules = pkgutil.iter_modules(bluegibbs.__path__, "bluegibbs.")
    names = ["bluegibbs", *(module.name for module in modules)]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(result.attempted for result in results) > 0
    assert sum(result.failed for result in results) == 0
