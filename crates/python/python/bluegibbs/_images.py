"""Turns paths, arrays and Pillow images into what the native module reads."""

import io
import os
import sys
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._files import contents
from ._types import Image, Readable

if TYPE_CHECKING:
    import PIL.Image

_MOST_CHANNELS = 4

# The modes whose arrays are grey or RGB, perhaps with alpha.
_PLAIN_MODES = frozenset({"1", "L", "LA", "RGB", "RGBA", "I", "I;16", "I;16L", "I;16B", "F"})


def source(image: Image, *, has_range: bool) -> str | bytes | NDArray[Any]:
    """Return a path, the bytes of a file, or pixels of the shape (H, W, C)."""
    if isinstance(image, str | os.PathLike):
        return os.fsdecode(image)
    if isinstance(image, bytes):
        return image
    if isinstance(image, Readable):
        data = "" if isinstance(image, io.TextIOBase) else contents(image)
        if isinstance(data, str):
            raise ValueError('an image is not text; open the file with "rb"')
        return data
    # Whoever holds a Pillow image has imported Pillow.
    if "PIL.Image" in sys.modules:
        from PIL.Image import Image as PillowImage

        if isinstance(image, PillowImage):
            return _from_pillow(image, has_range=has_range)
    return _pixels(np.asanyarray(image), has_range=has_range)


def _from_pillow(image: "PIL.Image.Image", *, has_range: bool) -> bytes | NDArray[Any]:
    from PIL.ImageOps import exif_transpose

    image = exif_transpose(image)
    profile = image.info.get("icc_profile")
    if "transparency" in image.info and image.mode in {"1", "L"}:
        image = image.convert("LA")
    elif image.mode not in _PLAIN_MODES | {"CMYK"} or (
        "transparency" in image.info and image.mode == "RGB"
    ):
        image = image.convert("RGBA")
    if image.mode == "CMYK" or (profile and image.mode not in {"1", "I", "F"}):
        # As a file, the image has its colours managed like any other.
        file = io.BytesIO()
        image.save(file, "TIFF", compression="raw", icc_profile=profile)
        return file.getvalue()
    return _pixels(np.asarray(image), has_range=has_range)


def _pixels(array: NDArray[Any], *, has_range: bool) -> NDArray[Any]:
    if array.dtype.kind not in "buif":
        raise ValueError(
            f"an image is a file, a path, a Pillow image or an array of real numbers, "
            f"not of {array.dtype}"
        )
    shape = array.shape
    if array.ndim == 2:
        array = array[:, :, np.newaxis]
    elif array.ndim == 3 and shape[0] <= _MOST_CHANNELS < shape[2]:
        array = np.moveaxis(array, 0, 2)
    if array.ndim != 3 or array.shape[2] > _MOST_CHANNELS or array.size == 0:
        raise ValueError(
            "an image has the shape (H, W), or (H, W, C) or (C, H, W) with 1 to 4 channels, "
            f"and at least one pixel, not {shape}"
        )
    if array.dtype.kind in "ui" and not has_range and array.max() == 1 and array.min() >= 0:
        array = array.astype(np.bool_)
    kind, white = _sample_type(array, has_range=has_range)
    if np.ma.is_masked(array):
        # NaN marks no data, and only floats have it.
        array, kind = np.ma.filled(array.astype(np.float64), np.nan), np.float64
        array /= 1 if has_range else white
    elif array.dtype.kind == "b" and not has_range:
        array = array * np.uint8(255)
    return np.require(array, kind, ["C_CONTIGUOUS", "ALIGNED", "ENSUREARRAY"])


def _sample_type(array: NDArray[Any], *, has_range: bool) -> tuple[type[np.number[Any]], int]:
    """Choose the type that holds the samples, and give the value of white."""
    kind, size = array.dtype.kind, array.dtype.itemsize
    if kind == "f":
        return (np.float32 if size <= 4 else np.float64), 1
    if kind == "b":
        return np.uint8, 1
    if kind == "u" and size <= 2:
        return (np.uint8, 255) if size == 1 else (np.uint16, 65535)
    if has_range:
        return np.float64, 1
    least, greatest = array.min(), array.max()
    if least < 0 or greatest > 65535:
        raise ValueError(
            f"the image's values run from {least} to {greatest}; "
            "give those of black and white, as in range=(0, 1000)"
        )
    return (np.uint16, 65535) if greatest > 255 else (np.uint8, 255)
