"""Open files stand for paths."""

import io
from pathlib import Path
from typing import Any

import pytest
from numpy.testing import assert_array_equal
from support import PICTURE

import bluegibbs


def test_an_image_or_points_may_be_an_open_file() -> None:
    expected = bluegibbs.stipple(PICTURE, points=300, output="dots.csv")
    just_written = io.BytesIO()
    just_written.write(PICTURE.read_bytes())
    with PICTURE.open("rb") as file:
        for image in [file, io.BytesIO(PICTURE.read_bytes()), just_written]:
            assert_array_equal(bluegibbs.stipple(image, points=300), expected)
    with open("dots.csv") as text, open("dots.csv", "rb") as binary:
        assert bluegibbs.analyze([text, binary]) == bluegibbs.analyze(["dots.csv"] * 2)
    with PICTURE.open() as text, pytest.raises(ValueError, match='"rb"'):
        bluegibbs.stipple(text)


@pytest.mark.parametrize(
    ("name", "argument", "options"),
    [
        ("sample", (3, 2), {"points": 50}),
        ("stipple", PICTURE, {"points": 50}),
        ("dither", PICTURE, {}),
        ("mask", 16, {}),
        ("analyze", [[0.1, 0.2], [0.3, 0.5]], {}),
    ],
)
def test_an_output_may_be_an_open_file(name: str, argument: Any, options: dict[str, Any]) -> None:
    call, memory = getattr(bluegibbs, name), io.BytesIO()
    call(argument, output="path.png", **options)
    call(argument, output=memory, format="PNG", **options)
    with open("file.png", "wb") as file:
        call(argument, output=file, **options)
    assert memory.getvalue() == Path("file.png").read_bytes() == Path("path.png").read_bytes()


def test_text_and_mistakes() -> None:
    text = io.StringIO()
    bluegibbs.sample((3, 2), points=50, output=[text, "path.svg"], format="svg")
    assert text.getvalue() == Path("path.svg").read_text()
    cases: list[tuple[Any, str | None, str]] = [
        (io.BytesIO(), None, "name the format"),
        (io.StringIO(), "png", "not text"),
        ("a.svg", "png", "for an open file"),
    ]
    for output, format, message in cases:
        with pytest.raises(ValueError, match=message):
            bluegibbs.sample((3, 2), points=50, output=output, format=format)
