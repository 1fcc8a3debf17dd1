"""Other threads run during a call, and Ctrl-C ends it."""

import contextlib
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil
import pytest
from numpy.testing import assert_array_equal
from support import PICTURE

import bluegibbs

# The processor time after which a call has surely left Python.
UNDER_WAY = 0.5


@contextlib.contextmanager
def interrupted() -> Iterator[None]:
    """Press Ctrl-C from another thread, which can happen only if the body lets that run."""
    process, ended, start = psutil.Process(), threading.Event(), time.process_time()
    before = {thread.id for thread in process.threads()}

    def press() -> None:
        while not ended.wait(0.01):
            if time.process_time() > start + UNDER_WAY:
                signal.raise_signal(signal.SIGINT)
                return

    # A shell starts its background jobs with the signal ignored.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    presser = threading.Thread(target=press)
    presser.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            yield
    finally:
        ended.set()
        presser.join()
        signal.signal(signal.SIGINT, handler)
    # Work that went on in the background would then write its file.
    while {thread.id for thread in process.threads()} - before:
        time.sleep(0.01)


@pytest.mark.parametrize(
    "call",
    [
        lambda: bluegibbs.sample((1, 1), points=1e8, output="old.npy"),
        lambda: bluegibbs.stipple(PICTURE, points=2e7, output="old.npy"),
        lambda: bluegibbs.mask(4096, channels=4, output="old.npy"),
    ],
    ids=["sample", "stipple", "mask"],
)
def test_ctrl_c_leaves_files_as_they_were(call: Callable[[], object]) -> None:
    Path("old.npy").write_text("old")
    with interrupted():
        call()
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("old.npy", "old")]


def test_ctrl_c_stops_a_relaxation() -> None:
    points = np.random.default_rng(0).random((100_000, 2))
    with interrupted():
        bluegibbs.relax(points, size=1, quality="best")


def test_an_interrupted_query_does_no_harm_to_others() -> None:
    plane = bluegibbs.Plane(spacing=1, threads=1)
    expected, done = bluegibbs.Plane(spacing=1).points_in(0, 0, 200, 200), threading.Event()

    def bystander() -> None:
        while not done.is_set():
            assert_array_equal(plane.points_in(0, 0, 200, 200), expected)

    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(bystander)
        with interrupted():
            try:
                plane.points_in(0, 0, 1e4, 1e4)
            finally:
                done.set()
        other.result()
    assert_array_equal(plane.points_in(0, 0, 200, 200), expected)
