"""Check the promised quality scores with an outside judge, and that `analyze` agrees with it."""

import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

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
    "--quality good": {"psnr_0.5": (29.2, INF), "psnr_1": (42, INF), "psnr_2": (45.1, INF)},
    "--quality best": {"psnr_0.5": (29.8, INF), "psnr_1": (46.6, INF), "psnr_2": (49.8, INF)},
    "--detail 0": {"psnr_0.5": (30, INF)},
}
EVEN: Bounds = {"crowded": (0, 0.005), "least_gap": (0.45, INF), "median_gap": (0.78, INF)}
CRISP: dict[str, Bounds] = {
    "--quality good": EVEN | {"edge_gain": (1.8, INF)},
    "--quality best": EVEN,
    "--detail 1": {"crowded": (0, 0.005), "edge_gain": (2.6, INF)},
}


def corpus(folder: Path) -> dict[str, int]:
    """Draw line art, text, small marks, a map and pale paper, and give the dots for each."""
    dots = {"marks": 300, "lines": 500, "text": 2000, "map": 6000, "pale": 1500}
    pictures = {name: Image.new("L", (400, 400), 252 if name == "pale" else 255) for name in dots}
    pens = {name: ImageDraw.Draw(picture) for name, picture in pictures.items()}
    for number in range(36):
        x, y = 20 + number % 6 * 62, 20 + number // 6 * 62
        pens["marks"].ellipse((x, y, x + 14 + number % 9, y + 20), fill=0)
        corners = [(x - 40, y - 25), (x + 70, y - 35), (x + 75, y + 70), (x - 22, y + 80)]
        pens["map"].polygon(corners, fill=(0, 245, 150, 220, 90)[number * 7 % 5])
    for row in range(5):
        pens["lines"].line((15, 30 + 75 * row, 385, 30 + 86 * row), fill=0)
        font = ImageFont.load_default(44)
        pens["text"].text((12, 20 + 72 * row), "Sphinx of jade, 47"[row:], font=font, fill=0)
    pens["pale"].ellipse((150, 120, 200, 170), fill=0)
    for name, picture in pictures.items():
        picture.save(folder / f"{name}.png")
    return {str(folder / f"{name}.png"): count for name, count in dots.items()}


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
    jobs = [("stipple", photo, 20_000, *job) for job in STIPPLES.items()]
    jobs += [("gaps", photo, 10_000, *job) for job in CRISP.items()]
    for image, count in corpus(folder).items():
        jobs += [("gaps", image, count, f"--quality {each}", EVEN) for each in ("good", "best")]
    for mode, image, count, options, bounds in jobs:
        arguments = [f"--points={count}", f"--seed={SEEDS[0]}", *options.split()]
        run(binary, "stipple", image, *arguments, "-q", "-o", files[0])
        judged = run(sys.executable, judge, mode, image, files[0])
        own = run(binary, "analyze", files[0], "--image", image, "--json")
        name = f"{Path(image).stem} {options}"
        found += faults(name, bounds, json.loads(judged), json.loads(own))
    return found


def main() -> None:
    """Take the paths of the binary, the judge and the test photograph."""
    binary, judge, photo = sys.argv[1:]
    with tempfile.TemporaryDirectory() as folder:
        sys.exit("\n".join(check(binary, judge, photo, Path(folder))) or None)


if __name__ == "__main__":
    main()
