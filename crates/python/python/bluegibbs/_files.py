"""Open files in the place of paths."""

import io
import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

from ._types import Outputs, Readable


def contents(file: Readable) -> bytes | str:
    """Read the rest of an open file, or all of one that stands at its end, as after writing."""
    rest = file.read()
    stream: object = file
    if not rest and isinstance(stream, io.IOBase) and stream.seekable():
        stream.seek(0)
        return file.read()
    return rest


@contextmanager
def written(output: Outputs | None, format: str | None) -> Iterator[list[str]]:
    """Give a path for each output. An open file gets the bytes of its path if no error comes."""
    is_one = isinstance(output, str | bytes | os.PathLike) or hasattr(output, "write")
    given: Any = () if output is None else [output] if is_one else output
    with ExitStack() as stack:
        paths, files = [], []
        for each in given:
            if hasattr(each, "write"):
                extension = _extension(each, format)
                folder = stack.enter_context(tempfile.TemporaryDirectory())
                paths.append(os.path.join(folder, f"output.{extension}"))
                files.append((each, paths[-1]))
            else:
                paths.append(os.fsdecode(each))
        if format is not None and not files:
            raise ValueError("format is for an open file; a path's extension names its format")
        yield paths
        _hand_over(files)


def _extension(file: object, format: str | None) -> str:
    name = getattr(file, "name", None)
    own = os.path.splitext(name)[1] if isinstance(name, str) else ""
    extension = (format or own).removeprefix(".").lower()
    if not extension.isalnum():
        raise ValueError('name the format of an open file, as in format="png"')
    if isinstance(file, io.TextIOBase) and extension not in {"csv", "dxf", "json", "svg"}:
        raise ValueError(f'a .{extension} is not text; open the file with "wb"')
    return extension


def _hand_over(files: Sequence[tuple[Any, str]]) -> None:
    for file, path in files:
        with open(path, "rb") as finished:
            data = finished.read()
        file.write(data.decode() if isinstance(file, io.TextIOBase) else data)
