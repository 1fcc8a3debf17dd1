"""Check the promised quality scores with an outside judge, and that `analyze` agrees with it."""

import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path

Scores = dict[str, float]
Bounds = dict[str, tuple[float, float]]

INF = math.inf
# The bounds hold for any group of eight seeds. The presets were not picked with this one.
SEEDS = range(31_000, 31_008)
GIBBS = "--density 0.015 --sigma 6 --hardness 6 --beta 20 --depth 5 --quality gibbs"
SAMPLES: dict[str, Bounds] = {
    GIBBS: {"count": (970, 996), "low_power": (0, 0.075), "quiet_band": (0.655, INF)},
    "--points 1024": {
        "low_power": (0, 1e-3),
        "quiet_band": (0.925, INF),
        "min_distance": (0.775, INF),
        "anisotropy_db": (-INF, 4.2),
    },
    "--points 1024 --quality best": {
        "low_power": (0, 1.05e-5),
        "quiet_band": (0.89, INF),
        "min_distance": (0.775, INF),
        "anisotropy_db": (-INF, 6),
    },
}
STIPPLES: dict[str, Bounds] = {
    "--quality gibbs --count expected": {"count": (19400, 20600), "psnr_1": (28, INF)},
    "--quality good": {"psnr_0.5": (29, INF), "psnr_1": (37, INF), "psnr_2": (38, INF)},
    "--quality best": {"psnr_0.5": (30, INF), "psnr_1": (41, INF), "psnr_2": (42.5, INF)},
}


def run(*command: str) -> str:
    """Return the standard output of a command that must succeed."""
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def faults(name: str, bounds: Bounds, judged: Scores, own: Scores) -> list[str]:
    """Print the judge's scores, and list those out of bounds or unlike ours."""
    print(f"{name}: {judged}")
    outside = [key for key, (low, high) in bounds.items() if not low <= judged[key] <= high]
    unlike = [key for key in judged if not math.isclose(judged[key], own[key], rel_tol=0.01)]
    return [f"{name}: {key} is out of bounds" for key in outside] + [
        f"{name}: analyze gives {key} = {own[key]}" for key in unlike
    ]


def check(binary: str, judge: str, photo: str, folder: Path) -> list[str]:
    """List everything that falls short."""
    found = []
    files = [str(folder / f"{seed}.csv") for seed in SEEDS]
    torus = ["--size", "256x256", "--boundary", "periodic"]
    for options, bounds in SAMPLES.items():
        for seed, file in zip(SEEDS, files, strict=True):
            run(binary, "sample", *torus, *options.split(), f"--seed={seed}", "-q", "-o", file)
        judged = run(sys.executable, judge, "uniform", "--size", "256", *files)
        own = run(binary, "analyze", *files, "--size=256x256", "--edges=periodic", "--json")
        found += faults(options, bounds, json.loads(judged), json.loads(own))
    for options, bounds in STIPPLES.items():
        run(binary, "stipple", photo, "--points=20000", *options.split(), "-q", "-o", files[0])
        judged = run(sys.executable, judge, "stipple", photo, files[0])
        own = run(binary, "analyze", files[0], "--image", photo, "--json")
        found += faults(options, bounds, json.loads(judged), json.loads(own))
    return found


def main() -> None:
    """Take the paths of the binary, the judge and the test photograph."""
    binary, judge, photo = sys.argv[1:]
    with tempfile.TemporaryDirectory() as folder:
        sys.exit("\n".join(check(binary, judge, photo, Path(folder))) or None)


if __name__ == "__main__":
    main()
