"""An array or a Pillow image gives the dots of the file that holds the same picture."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from numpy.typing import NDArray
from PIL import Image, ImageCms
from support import ROOT

import bluegibbs

Array = NDArray[Any]

_Y, _X = np.mgrid[:36, :50]
RGBA = np.dstack([5 * _X, 7 * _Y, 3 * (_X + _Y), 255 - 4 * _X]).astype(np.uint8)
GREY = RGBA[:, :, 2]


def dots(image: Any, **options: Any) -> Array:
    return bluegibbs.stipple(image, points=200, **options)


def dots_of_file(pixels: Array) -> Array:
    Image.fromarray(pixels).save("picture.png")
    return dots("picture.png")


@pytest.mark.parametrize("pixels", [GREY, RGBA[:, :, 2:], RGBA[:, :, :3], RGBA])
@pytest.mark.parametrize(
    "change",
    [
        pytest.param(lambda a: a, id="uint8"),
        pytest.param(np.asfortranarray, id="by columns"),
        pytest.param(lambda a: a[::-1].copy()[::-1], id="negative strides"),
        pytest.param(lambda a: np.moveaxis(np.atleast_3d(a), 2, 0), id="channels first"),
        pytest.param(lambda a: a.astype(np.int64), id="int64"),
        pytest.param(lambda a: a.tolist(), id="lists"),
        pytest.param(lambda a: a.astype(np.uint16) * 257, id="uint16"),
        pytest.param(lambda a: (a.astype(np.uint16) * 257).astype(">u2"), id="big-endian"),
        pytest.param(lambda a: a.astype(np.int32) * 257, id="int32"),
        pytest.param(lambda a: a / 255, id="float64"),
        pytest.param(lambda a: (a / 255).astype(np.float32), id="float32"),
        pytest.param(Image.fromarray, id="Pillow"),
    ],
)
def test_types_and_layouts(pixels: Array, change: Callable[[Array], object]) -> None:
    assert_array_equal(dots(change(pixels)), dots_of_file(pixels))


def test_the_byte_order_of_samples() -> None:
    fine = (_X * 1201 + _Y * 77).astype(np.uint16)
    assert_array_equal(dots(fine.astype(">u2")), dots_of_file(fine))


def test_booleans_and_half_floats() -> None:
    light = _X > _Y
    expected = dots_of_file(light)
    assert np.all(expected[:, 0] < expected[:, 1] + 1)
    assert_array_equal(dots(light), expected)
    assert_array_equal(dots(light, range=(0, 1)), expected)
    for kind in [np.float16, np.uint8, np.uint16, np.int64]:
        assert_array_equal(dots(light.astype(kind)), expected)


@pytest.mark.parametrize("kind", [np.float32, np.float64])
def test_a_probability_density_keeps_its_tails(kind: type[np.floating[Any]]) -> None:
    y, x = np.mgrid[:600, :600] - 299.5
    bell = np.exp(-(x * x + y * y) / (2 * 70**2))
    density = (bell / bell.sum()).astype(kind)
    Image.fromarray(density.astype(np.float32)).save("density.tif")
    images: list[Array | str] = [density, "density.tif"]
    # The relaxation itself widens so steep a bell by about 2%.
    expected = bluegibbs.stipple(bell, points=5000, invert=True).std(axis=0)
    assert expected == pytest.approx([70, 70], rel=0.03)
    for image in images:
        points = bluegibbs.stipple(image, points=5000, invert=True)
        assert points.std(axis=0) == pytest.approx(expected, rel=0.005)


def test_a_range_says_what_black_and_white_are() -> None:
    heights = GREY.astype(np.int16) - 100
    assert_array_equal(dots(heights, range=(-100, 155)), dots_of_file(GREY))
    for unclear in [heights, heights.astype(float)]:
        with pytest.raises(ValueError, match="range"):
            dots(unclear)


@pytest.mark.parametrize(
    "holed", [np.where(_X < 25, np.nan, GREY / 255), np.ma.masked_where(_X < 25, GREY)]
)
def test_no_data_gets_no_dots(holed: Array) -> None:
    alpha = np.where(_X < 25, 0, 255).astype(np.uint8)
    assert_array_equal(dots(holed), dots_of_file(np.dstack([GREY, alpha])))
    assert dots(holed)[:, 0].min() >= 25


def _turned() -> Image.Exif:
    exif = Image.Exif()
    exif[0x0112] = 6
    return exif


def _linear_profile() -> bytes:
    """Make an RGB profile that is far from sRGB: all of its curves are straight."""
    profile = bytearray(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())
    start = profile.index(b"para")
    profile[start + 8 : start + 16] = bytes([0, 0, 0, 0, 0, 1, 0, 0])
    return bytes(profile)


@pytest.mark.parametrize(
    ("mode", "name", "extras"),
    [
        ("1", "a.png", {}),
        ("P", "a.gif", {"transparency": 0}),
        ("L", "a.png", {"transparency": 100}),
        ("CMYK", "a.tiff", {}),
        ("RGB", "a.png", {"exif": _turned()}),
        ("RGB", "a.png", {"icc_profile": _linear_profile()}),
    ],
)
def test_pillow_images(mode: str, name: str, extras: dict[str, Any]) -> None:
    plain = Image.fromarray(RGBA[:, :, :3]).convert(mode)
    plain.save(name, **extras)
    expected = dots(name)
    assert np.array_equal(dots(plain), expected) == (not extras)
    with Image.open(name) as image:
        assert_array_equal(dots(image), expected)


def test_the_bytes_of_a_file() -> None:
    path = ROOT / "tests/samples/v1/released/colour.jpg"
    assert_array_equal(dots(path.read_bytes()), dots(path))


def test_a_blank_image_warns() -> None:
    with pytest.warns(UserWarning, match="no dot"):
        assert dots(np.ones((8, 8)), output=Path("blank.svg")).shape == (0, 2)
