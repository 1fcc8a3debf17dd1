"""The same options give the command's points and files."""

import inspect
import json
import re
import typing
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image
from support import PICTURE, Command

import bluegibbs
from bluegibbs._types import SampleOptions, StippleOptions

Options = dict[str, Any]


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--size 30x20 --points 900 --seed 3", {"size": (30, 20), "points": 900, "seed": 3}),
        (
            "--size 40 --origin -1e9,0.1 --spacing 2 --seed 18446744073709551615",
            {"size": 40, "origin": np.array([-1e9, 0.1]), "spacing": 2, "seed": 2**64 - 1},
        ),
        (
            "--size 1x1 --points 1000 --shares 3,1 --boundary periodic --order progressive",
            {
                "size": [1, np.float32(1)],
                "points": 1e3,
                "shares": (3, 1),
                "boundary": "periodic",
                "order": "progressive",
            },
        ),
        (
            "--size 64x48 --density 0.02 --quality gibbs --beta inf --alpha -1.5 --depth 3",
            {
                "size": "64x48",
                "density": 0.02,
                "quality": "gibbs",
                "beta": np.inf,
                "alpha": -1.5,
                "depth": np.int64(3),
            },
        ),
        (
            "--size 9x7 --min-distance 0.5 --relax steps=12,rate=0.5 --line",
            {
                "size": (9, 7),
                "min_distance": 0.5,
                "relax": {"steps": 12, "rate": 0.5},
                "line": True,
                "points": None,
                "transparent": False,
            },
        ),
    ],
)
def test_sample(command: Command, flags: str, options: Options) -> None:
    command(f"sample {flags} -q -o points.npy")
    points = bluegibbs.sample(**options)
    assert len(points) > 20
    assert points.flags.writeable
    assert points.flags.aligned
    assert_array_equal(points, np.load("points.npy"), strict=True)


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--points 900 --seed 3", {"points": 900, "seed": 3}),
        (
            "--points 700 --invert --gamma 1.5 --white 90%",
            {"points": 700, "invert": True, "gamma": 1.5, "white": "90%"},
        ),
        (
            "--points 800 --inks navy,#d4a017 --overprint true",
            {"points": 800, "inks": ["navy", "#d4a017"], "overprint": True},
        ),
        (
            "--page 80x60 --pen 1mm --order path --units mm",
            {"page": (80, 60), "pen": "1mm", "order": "path", "units": "mm"},
        ),
    ],
)
def test_stipple_and_its_drawings(command: Command, flags: str, options: Options) -> None:
    command(f"stipple {flags} -q -o dots.npy -o dots.svg -o dots.png", PICTURE)
    dots = bluegibbs.stipple(PICTURE, output=["ours.svg", Path("ours.png")], **options)
    assert len(dots) > 100
    assert_array_equal(dots, np.load("dots.npy"), strict=True)
    for extension in ["svg", "png"]:
        assert Path(f"ours.{extension}").read_bytes() == Path(f"dots.{extension}").read_bytes()


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--spacing 4 --seed 42", {"spacing": 4, "seed": 42}),
        ("--min-distance 3 --classes 2", {"min_distance": 3, "classes": 2}),
    ],
)
def test_plane(command: Command, flags: str, options: Options) -> None:
    command(f"sample --size 100x80 --origin -30,1e6 {flags} -q -o points.npy")
    points = bluegibbs.Plane(**options).points_in(-30, 1e6, 100, 80)
    assert len(points) > 400
    assert_array_equal(points, np.load("points.npy"), strict=True)


@pytest.mark.parametrize("channels", [1, 3])
def test_mask(command: Command, channels: int) -> None:
    command(f"mask --size 24x16 --channels {channels} --seed 5 --bits 16 -q -o m.npy -o m.png")
    ranks = bluegibbs.mask(size=(24, 16), channels=channels, seed=5, bits=16, output="ours.png")
    assert_array_equal(ranks, np.load("m.npy"), strict=True)
    assert Path("ours.png").read_bytes() == Path("m.png").read_bytes()
    assert bluegibbs.analyze(ranks) == json.loads(command("analyze m.npy --json"))


def test_dither(command: Command) -> None:
    ranks = bluegibbs.mask(size=(32, 24), output="mask.npy")
    tone = "--gamma 1.5 --size 96x64 --mask mask.npy --seed 4"
    command(f"dither --palette white,#c01020,black {tone} -q -o a.png -o a.bmp", PICTURE)
    indices = bluegibbs.dither(
        PICTURE,
        palette=["white", (192, 16, 32), "black"],
        gamma=1.5,
        size=(96, 64),
        mask=ranks,
        seed=4,
        output=["b.png", "b.bmp"],
    )
    assert_array_equal(indices, np.asarray(Image.open("a.png")), strict=True)
    assert_array_equal(indices, np.asarray(Image.open("a.bmp")), strict=True)
    for extension in ["png", "bmp"]:
        assert Path(f"b.{extension}").read_bytes() == Path(f"a.{extension}").read_bytes()
    lit = bluegibbs.dither(PICTURE, output="c.pbm")
    assert_array_equal(lit, np.asarray(Image.open("c.pbm")))


def test_analyze(command: Command) -> None:
    first = bluegibbs.sample(size=(30, 20), points=900, classes=2, output="first.npy")
    second = bluegibbs.sample(size=(30, 20), points=900, classes=2, seed=1, output="second.npy")
    one = json.loads(command("analyze first.npy --size 30x20 --json -o sheet.png"))
    both = json.loads(command("analyze first.npy second.npy --size 30x20 --edges window --json"))
    assert one != both
    assert bluegibbs.analyze(first, size=(30, 20)) == one
    assert bluegibbs.analyze(first.tolist(), size=(30, 20)) == one
    assert bluegibbs.analyze("first.npy", size=(30, 20), output="ours.png") == one
    assert Path("ours.png").read_bytes() == Path("sheet.png").read_bytes()
    assert bluegibbs.analyze([first, second], size=(30, 20), edges="window") == both


def test_analyze_against_an_image(command: Command) -> None:
    dots = bluegibbs.stipple(PICTURE, points=900, invert=True, output="dots.npy")
    expected = json.loads(command("analyze dots.npy --json --invert --image", PICTURE))
    assert bluegibbs.analyze(dots, image=PICTURE, invert=True) == expected


@pytest.mark.parametrize(
    ("name", "typed"),
    [
        ("sample", SampleOptions.__optional_keys__),
        ("stipple", StippleOptions.__optional_keys__),
        ("dither", frozenset()),
        ("mask", frozenset()),
        ("analyze", frozenset()),
    ],
)
def test_the_types_name_every_flag(command: Command, name: str, typed: frozenset[str]) -> None:
    flags = re.findall(r"^ {2,6}(?:-\w, )?--([\w-]+)", command(f"{name} --help"), re.MULTILINE)
    expected = {flag.replace("-", "_") for flag in flags} - {"help", "json", "quiet"}
    named = set(inspect.signature(getattr(bluegibbs, name)).parameters) - {"options"}
    # `sample --keep` has a help of its own.
    assert (named | typed) - expected <= {"image", "points", "format", "keep"}
    assert expected - named - typed == set()


def test_type_hints_resolve() -> None:
    public = [getattr(bluegibbs, name) for name in bluegibbs.__all__] + [bluegibbs.qmc.PoissonDisk]
    classes = [each for each in public if inspect.isclass(each)]
    methods = [each for owner in classes for each in vars(owner).values()]
    for function in filter(inspect.isfunction, public + methods):
        assert "return" in typing.get_type_hints(function)
