"""Spells keyword arguments as the command's flags, which the native module then reads."""

import numbers
import os
from collections.abc import Iterable, Mapping

import numpy as np

# Options whose two numbers are written WxH.
_SIZES = frozenset({"size", "page"})

# Options that take `true` or `false`, where others are given or left out.
_TRUTHS = frozenset({"empty_start", "overprint"})


def flags(options: Mapping[str, object]) -> list[str]:
    """Return a word for each option. One at its default starts with ``!``, and is only checked."""
    words = []
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if isinstance(value, bool | np.bool_) and name not in _TRUTHS:
            words.append(flag if value else f"!{flag}")
        else:
            words.append(f"!{flag}" if value is None else f"{flag}={_spell(name, value)}")
    return words


def _spell(name: str, value: object) -> str:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str | bytes | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        # A count may be written 1e6, which Python would spell with a point.
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, Mapping):
        return ",".join(f"{key}={_spell(name, each)}" for key, each in value.items())
    if isinstance(value, Iterable):
        return ("x" if name in _SIZES else ",").join(_spell(name, each) for each in value)
    raise ValueError(f"{name} takes numbers or text, not {type(value).__name__}")
