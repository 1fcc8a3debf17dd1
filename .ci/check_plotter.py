"""Check that vpype, as `vpype read` does, finds every dot, the page and the layers of an SVG."""

import argparse
import sys

import vpype  # type: ignore[import-untyped, import-not-found, unused-ignore]

PAGE_TOLERANCE_MM = 0.01


def find_problems(svg: str, dots: int, page_mm: tuple[float, float], layers: int) -> list[str]:
    """Say how the file differs from what is expected of it."""
    mm = vpype.convert_length("1mm")
    document = vpype.read_multilayer_svg(svg, quantization=0.1 * mm)
    width, height = (side / mm for side in document.page_size or (0.0, 0.0))
    paths = sum(len(layer) for layer in document.layers.values())
    problems = []
    if paths != dots:
        problems.append(f"{paths} paths instead of {dots}")
    if max(abs(width - page_mm[0]), abs(height - page_mm[1])) > PAGE_TOLERANCE_MM:
        problems.append(f"a {width:g}x{height:g} mm page instead of {page_mm[0]:g}x{page_mm[1]:g}")
    if sorted(document.layers) != list(range(1, layers + 1)):
        problems.append(f"layers {sorted(document.layers)} instead of 1 to {layers}")
    return problems


def main() -> None:
    """Exit with status 1 if anything differs."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("svg")
    parser.add_argument("dots", type=int)
    parser.add_argument("width_mm", type=float)
    parser.add_argument("height_mm", type=float)
    parser.add_argument("layers", type=int)
    args = parser.parse_args()
    problems = find_problems(args.svg, args.dots, (args.width_mm, args.height_mm), args.layers)
    if problems:
        sys.exit(f"{args.svg}: vpype finds {'; '.join(problems)}")
    print(f"{args.svg}: vpype finds {args.dots} dots in {args.layers} layers, on the right page")


if __name__ == "__main__":
    main()
