"""Bad input raises ValueError or OSError, with a message that says what to change."""

import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from support import PICTURE

import bluegibbs

# Much of this is what a type checker would refuse.
unchecked: Any = bluegibbs
SPOTS = [[0.1, 0.2], [0.3, 0.4]]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: unchecked.sample((3, 2)), "required.*points.*min_distance"),
        (lambda: unchecked.sample((3, 2), points=-5), "'-5' for 'points': expected a positive"),
        (lambda: unchecked.sample((3, 2), points=2.5), "whole number"),
        (lambda: unchecked.sample((3, 2), points=5, spacing=1), "cannot be used with 'spacing'"),
        (lambda: unchecked.sample((3, 2), min_distanse=1), "similar.*'min_distance'"),
        (lambda: unchecked.stipple(PICTURE, invret=False), "'invret'.*similar.*'invert'"),
        (lambda: unchecked.Plane(spacing=1, colour=None), "unexpected argument 'colour'"),
        (lambda: unchecked.stipple(np.eye(3) * 7.0), r"as in range=\(0, 7\)"),
        (lambda: unchecked.sample((3, 2), min_distance="1mm"), "needs a page"),
        (lambda: unchecked.dither(PICTURE, palette=[(0, 0, 0), (0, 0, 256)]), "up to 255"),
        (lambda: unchecked.dither(PICTURE, levels=1), "2 to 256 levels"),
        (lambda: unchecked.sample((3, np.nan), points=5), "two positive numbers"),
        (lambda: unchecked.sample((3, 2, -1), points=5), "three positive numbers"),
        (lambda: unchecked.sample((3, 2), points=object()), "numbers or text"),
        (lambda: unchecked.sample((3, 2), points=5, threads=0), "number of threads"),
        (lambda: unchecked.sample((3, 2), points=1e10), "held in memory"),
        (lambda: unchecked.sample((3, 2), points=5, output="a.xyz"), "no known format"),
        (lambda: unchecked.stipple(np.zeros(5)), r"not \(5,\)"),
        (lambda: unchecked.stipple(np.zeros((9, 9, 9))), "1 to 4 channels"),
        (lambda: unchecked.stipple(np.zeros((0, 9))), "at least one pixel"),
        (lambda: unchecked.stipple(np.zeros((9, 9), complex)), "real numbers"),
        (lambda: unchecked.stipple(None), "a path, a Pillow image or an array"),
        (lambda: unchecked.stipple(PICTURE.read_bytes()[:200]), "the image is damaged"),
        (lambda: unchecked.Plane(), "spacing"),
        (lambda: unchecked.Plane(spacing=-1), "positive"),
        (lambda: unchecked.Plane(spacing=1).points_in(0, 0, 1e6, 1e6), "at most 2e8"),
        (lambda: unchecked.Plane(spacing=1).points_in(np.nan, 0, 1, 1), "NaN"),
        (lambda: unchecked.relax(SPOTS, (0.2, 1)), "within"),
        (lambda: unchecked.relax(SPOTS, (1, 1, 1)), "a width and a height"),
        (lambda: unchecked.relax([1, 2], 1), r"\(N, 2\)"),
        (lambda: unchecked.relax(SPOTS, 1, boundary="torus"), "one of plane, periodic"),
        (lambda: unchecked.mask((8, 8.5)), "whole numbers"),
        (lambda: unchecked.mask(8, channels=5), "1 to 4 channels"),
        (lambda: unchecked.analyze(np.zeros((0, 2))), "no points"),
        (lambda: unchecked.analyze(SPOTS, invert=True), "image"),
        (lambda: unchecked.split_classes([[0, 0, 0.5]]), "no classes"),
    ],
)
def test_bad_values(call: Callable[[], object], message: str) -> None:
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    "call",
    [
        lambda: bluegibbs.stipple("missing/a.png"),
        lambda: bluegibbs.sample((3, 2), points=5, output="missing/a.png"),
        lambda: bluegibbs.mask(8, output="missing/a.png"),
        lambda: bluegibbs.analyze("missing/a.png"),
        lambda: bluegibbs.analyze(SPOTS, image="missing/a.png"),
    ],
)
def test_missing_files(call: Callable[[], object]) -> None:
    with pytest.raises(FileNotFoundError, match=r"cannot (read|write) missing/a\.png"):
        call()


def test_a_missing_table() -> None:
    with pytest.raises(OSError, match=r"missing\.bgtable"):
        bluegibbs.Plane(spacing=1, table="missing.bgtable")


def test_an_input_is_not_overwritten() -> None:
    shutil.copy(PICTURE, "photo.png")
    with pytest.raises(ValueError, match="would overwrite"):
        bluegibbs.stipple("photo.png", output="./photo.png")
    assert Path("photo.png").read_bytes() == PICTURE.read_bytes()
