"""Check what goes to machines against a table in millimetres: DXF, G-code, HPGL and a huge SVG."""

import argparse
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from ezdxf.entities.polyline import Polyline
from ezdxf.filemanagement import readfile
from numpy.typing import NDArray
from scipy.spatial import KDTree  # type: ignore[import-untyped]

PAGE_MM = (297, 210)
MILLIMETRES = 4
HPGL_UNITS_PER_MM = 40
DOCS = Path(__file__).parent.parent / "docs"


def require(condition: object, problem: str) -> None:
    """Exit with status 1 unless the condition holds."""
    if not condition:
        sys.exit(problem)


def stipple(binary: str, folder: Path, options: str) -> NDArray[np.float64]:
    """Write a.dxf, and give the same dots as x, y, class and radius, with y pointing up."""
    picture = str(DOCS / "images" / "sample.png")
    words = f"-q --points 3000 --page a4 --units mm -o a.csv -o a.dxf {options}".split()
    subprocess.run([binary, "stipple", picture, *words], cwd=folder, check=True)
    table = np.loadtxt(folder / "a.csv", delimiter=",", skiprows=1, ndmin=2)
    table[:, 1] = PAGE_MM[1] - table[:, 1]
    return table


def check_dxf(binary: str, folder: Path) -> None:
    """Circles and polylines lie where the table says, each on the layer of its ink."""
    for options in ("--inks cmyk", "--inks cmyk --line"):
        table = stipple(binary, folder, options)
        document = readfile(folder / "a.dxf")
        require(document.units == MILLIMETRES, "the DXF is not in millimetres")
        require(document.dxfversion >= "AC1015", "the DXF's version defines no units")
        audit = document.audit()
        require(not audit.has_errors and not audit.has_fixes, "ezdxf's audit finds faults")
        colours = {layer.color for layer in document.layers if layer.dxf.name[0] in "1234"}
        require(len(colours) == 4, "two layers of the DXF share a colour")
        for ink, layer in enumerate(("1_CYAN", "2_MAGENTA", "3_YELLOW", "4_BLACK")):
            require(layer in document.layers, f"the DXF has no layer {layer}")
            entities = list(document.modelspace().query(f'*[layer=="{layer}"]'))
            rows = table[table[:, 2] == ink]
            if entities and isinstance(entities[0], Polyline):
                require(len(entities) == 1 and "--line" in options, f"{layer} is not one line")
                found, expected = [(p.x, p.y) for p in entities[0].points()], rows[:, :2]
                same = np.allclose(found, expected, atol=1e-5)
            else:
                require("--line" not in options or not entities, f"{layer} is not a line")
                circles = [(e.dxf.center.x, e.dxf.center.y, e.dxf.radius) for e in entities]
                same = np.allclose(np.reshape(circles, (-1, 3)), rows[:, [0, 1, 3]], atol=1e-5)
            require(same, f"{layer} differs from the table")
        print(f"ezdxf finds the {len(table)} dots of {options}")


def check_holes(binary: str, folder: Path) -> None:
    """The manual's commands for a laser give whole holes that do not touch, and no warning."""
    lines = re.findall(r"^bluegibbs (.*)\.dxf$", (DOCS / "stippling.md").read_text(), re.MULTILINE)
    require(lines, "the manual has no command that writes a DXF")
    for line in lines:
        words = [*line.split()[:-1], str(folder / "holes.dxf"), "-q"]
        said = subprocess.run([binary, *words], cwd=DOCS.parent, check=True, capture_output=True)
        require(not said.stderr, f"{line}: {said.stderr.decode()}")
        holes = readfile(folder / "holes.dxf").modelspace()
        centres = np.array([(hole.dxf.center.x, hole.dxf.center.y) for hole in holes])
        closest = np.min(KDTree(centres).query(centres, k=[2])[0])
        require(closest > 2 * max(hole.dxf.radius for hole in holes), f"{line}: holes overlap")
    print("the manual's holes do not overlap")


def check_recipe(binary: str, folder: Path) -> None:
    """The commands in the docs give a touch of the pen for each dot, at its true size."""
    table = stipple(binary, folder, "--margin 15mm --pen 0.5mm --order path -o plot.svg")
    for line in re.findall(r"^vpype .*", (DOCS / "guides/plotter.md").read_text(), re.MULTILINE):
        subprocess.run(
            [Path(sys.executable).with_name("vpype"), *line.split()[1:]], cwd=folder, check=True
        )
    gcode = re.findall(r"G00 X(\S+) Y(\S+)\nG01", (folder / "plot.gcode").read_text())
    require(len(gcode) == len(table), f"the G-code has {len(gcode)} touches")
    require(np.allclose(np.array(gcode, float), table[:, :2], atol=0.02), "the G-code is off")
    hpgl = re.findall(r"PU(-?\d+),(-?\d+);PD", (folder / "plot.hpgl").read_text())
    require(len(hpgl) == len(table), f"the HPGL has {len(hpgl)} touches")
    extent = np.ptp(np.array(hpgl, float), axis=0) / HPGL_UNITS_PER_MM
    require(np.allclose(extent, np.ptp(table[:, :2], axis=0), rtol=0.01), "the HPGL is off")
    print(f"the recipe gives {len(table)} touches in G-code and in HPGL")


def check_huge_svg(binary: str, folder: Path) -> None:
    """More dots than librsvg allows elements, and a line of more bytes than libxml2 holds."""
    for options in ("--points 1.05M", "--points 700k --line"):
        words = f"sample -q --size 1000x1000 {options} -o huge.svg".split()
        subprocess.run([binary, *words], cwd=folder, check=True)
        subprocess.run(["rsvg-convert", "huge.svg", "-o", "huge.png"], cwd=folder, check=True)
    print("librsvg opens over a million dots, and a line through 700,000")


def main() -> None:
    """Run every check in a scratch folder."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    binary = str(parser.parse_args().binary.absolute())
    for check in (check_dxf, check_holes, check_recipe, check_huge_svg):
        with tempfile.TemporaryDirectory() as folder:
            check(binary, Path(folder))


if __name__ == "__main__":
    main()
