"""Check that flat greys keep their tone in PNG, in SVG by librsvg, and in PDF by Poppler."""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

GREYS = (0, 6, 16, 32, 64, 128, 192, 240)
TOLERANCE = 5
SIDE = 100
DOTS = 2500
# Dots are then 20 pixels across or more, so that a renderer's antialiasing does not count.
PIXELS = 1000
# Two inks that print over each other everywhere, and what they make.
OVERPRINT = ("cyan,magenta", (0, 0, 255))


def run(*words: object) -> None:
    """Run a command that must succeed."""
    subprocess.run([str(word) for word in words], check=True)


def means(binary: str, color: tuple[int, int, int], *options: str) -> dict[str, list[float]]:
    """The mean colour of a flat patch's stipple, as each format renders."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        Image.new("RGB", (SIDE, SIDE), color).save(folder / "flat.png")
        outputs = [word for kind in ("png", "svg", "pdf") for word in ("-o", folder / f"a.{kind}")]
        run(binary, "stipple", folder / "flat.png", "--points", DOTS, "-q", *options, *outputs)
        run("rsvg-convert", "--width", PIXELS, folder / "a.svg", "-o", folder / "svg.png")
        run("pdftoppm", "-singlefile", "-scale-to", 2 * PIXELS, folder / "a.pdf", folder / "pdf")
        pictures = {"PNG": "a.png", "SVG": "svg.png", "PDF": "pdf.ppm"}
        return {
            kind: np.asarray(Image.open(folder / file).convert("RGB")).mean(axis=(0, 1)).tolist()
            for kind, file in pictures.items()
        }


def main() -> None:
    """Exit with status 1 if a tone is off, or if inks hide each other."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    binary = parser.parse_args().binary
    problems = []
    for grey in GREYS:
        found = {kind: mean[0] for kind, mean in means(binary, (grey, grey, grey)).items()}
        print(f"grey {grey}:", ", ".join(f"{kind} {mean:.1f}" for kind, mean in found.items()))
        problems += [f"{kind} at {grey}" for kind in found if abs(found[kind] - grey) > TOLERANCE]
    inks, mixed = OVERPRINT
    for kind, mean in means(binary, mixed, "--inks", inks, "--dot-scale", "3").items():
        if not np.allclose(mean, mixed, atol=TOLERANCE):
            problems.append(f"{kind}, where {inks} make {mean}")
    if problems:
        sys.exit(f"wrong tones: {'; '.join(problems)}")


if __name__ == "__main__":
    main()
