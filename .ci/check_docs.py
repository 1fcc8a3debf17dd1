"""Run the commands of the manual, each page's in order in a folder of its own."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

# These install or build, or need a GPU or a cluster. Other steps of CI stand in for them.
ELSEWHERE = re.compile(r"^(cargo|rustup|pip|python3|sbatch|mpirun|\.ci/)|--backend cuda")


def commands(page: Path) -> list[str]:
    """List the lines of a page's shell blocks that can run here."""
    blocks = re.findall(r"^```sh\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)
    return [line for line in "".join(blocks).splitlines() if not ELSEWHERE.search(line)]


def dead_links(page: Path) -> list[str]:
    """List a page's links to files or headings that do not exist."""
    dead = []
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text()):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        text = target.read_text() if anchor and target.exists() else ""
        titles = re.findall(r"^#+ (.*)", text, re.MULTILINE)
        anchors = {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}
        if not target.exists() or (anchor and anchor not in anchors):
            dead.append(f"{page.relative_to(ROOT)}: {link} leads nowhere")
    return dead


def main() -> None:
    """Take the path of the binary."""
    folders = [str(Path(sys.argv[1]).resolve().parent), str(Path(sys.executable).parent)]
    environment = os.environ | {"PATH": os.pathsep.join([*folders, os.environ["PATH"]])}
    pages = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
    for page in pages:
        with tempfile.TemporaryDirectory() as folder:
            shutil.copytree(ROOT / "docs/images", Path(folder) / "docs/images")
            script = commands(page)
            shell = ["bash", "-euo", "pipefail", "-c", "\n".join(script)]
            subprocess.run(shell, cwd=folder, env=environment, check=True, stdout=subprocess.DEVNULL)
        print(f"{page.relative_to(ROOT)}: {len(script)} lines ran")
    sys.exit("\n".join(link for page in pages for link in dead_links(page)) or None)


if __name__ == "__main__":
    main()
