"""Draw the pictures of the README and the tutorial. Needs TeX and pdftoppm."""

import io
import subprocess
from pathlib import Path

from PIL import Image, ImageOps

import symedf
from symedf.writing.pdf import compile_pdf

IMAGES = Path(__file__).parent / "images"
SPREAD = symedf.Network(  # the tutorial's spread.toml
    {
        "orders": {"route": ["pick", "pack"], "rate": 0.5, "deadline": {"uniform": [100, 300]}},
        "returns": {"route": ["pack", "pick"], "rate": 0.25, "deadline": 200},
    }
)


def typeset_table(network: symedf.Network) -> Image.Image:
    """The formulas and the table, in two columns of one page."""
    fragment = symedf.render(network, "latex", parts=["formulas", "table"], width=228)
    document = (
        r"\documentclass[twocolumn]{article}\usepackage{amsmath,booktabs}\pagestyle{empty}"
        r"\setlength{\textheight}{405pt}\setlength{\columnsep}{24pt}\setlength{\textwidth}{480pt}"
        rf"\raggedbottom\begin{{document}}{fragment}\end{{document}}"
    )
    command = ["pdftoppm", "-r", "130", "-gray", "-png", "-singlefile", "-"]
    page = Image.open(io.BytesIO(subprocess.check_output(command, input=compile_pdf(document))))
    grey = page.convert("L")
    return ImageOps.expand(grey.crop(ImageOps.invert(grey).getbbox()), 12, "white")


def main() -> None:
    """Write the files."""
    network = symedf.load("kruk2004")
    typeset_table(network).save(IMAGES / "table.png", optimize=True)
    (IMAGES / "regions.png").write_bytes(symedf.plot(network, on_time=True).image())
    (IMAGES / "spread.png").write_bytes(symedf.plot(SPREAD, window=[0, 100, 0, 100]).image())
    (IMAGES / "profile.png").write_bytes(symedf.plot(network, "profile", state=[50, 58]).image())


if __name__ == "__main__":
    main()
