"""Compile fragments in article, amsart and IEEEtran, in one column and in two.

No box may be overfull, no float too large, no reference undefined, and no type made smaller.
On Debian, IEEEtran needs texlive-publishers and texlive-fonts-recommended.

Usage: python -m tests.documents.soak [NETWORKS [FOLDER]]   (the folder keeps the PDFs)
"""

import subprocess
import sys
import tempfile
from itertools import islice, product
from pathlib import Path

import symedf
from benchmarks.families import ring, two_way
from symedf.documents.registry import PARTS
from tests.support import compile_latex
from tests.typeset import BENT, CURVED, EMERGENCY, TIERS, at_full_size, manuscript

CLASSES = ("article", "amsart", "IEEEtran")
_SHORT_RUN = 3  # networks; it leaves out the long tables
EXAMPLES = Path(symedf.__file__).parent / "files" / "examples"


def cases():
    """Names, networks and the options of their tables, the hardest first."""
    yield "emergency", EMERGENCY, {}
    yield "curved", CURVED, {}
    yield "tiers-workload", TIERS, {"basis": "workload"}
    yield "tiers", TIERS, {}
    yield "emergency-numeric", EMERGENCY, {"numeric": True}
    yield "emergency-workload", EMERGENCY, {"basis": "workload"}
    yield "curved-numeric", CURVED, {"numeric": True}
    yield "curved-workload", CURVED, {"basis": "workload"}
    yield "bent", BENT, {}
    for path in sorted(EXAMPLES.glob("[a-z]*")):
        yield path.stem, symedf.load(path), {}


def is_installed(document_class):
    return not subprocess.run(
        ["kpsewhich", f"{document_class}.cls"], capture_output=True
    ).returncode


def compile_all(table, folder, classes):
    """One table's fragment: as it is by default, and as laid out for each number of columns."""
    texts = {n: symedf.render(table, "latex", parts=PARTS, columns=n) for n in (None, 1, 2)}
    for document_class, columns in product(classes, (1, 2)):
        for layout in (None, columns):
            own = folder / f"{document_class}-{columns}-{layout or 'default'}"
            own.mkdir(parents=True, exist_ok=True)
            body = texts[layout] if layout == 1 else at_full_size(texts[layout])
            option = "onecolumn" if columns == 1 else "twocolumn"
            compile_latex(own, manuscript(body, option, document_class))


def compile_long_tables(folder):
    """Tables of many pages, which go in chunks in two columns and in a longtable in one."""
    for name, network in (("two-way", two_way(4)), ("ring", ring(5))):
        table = symedf.derive(network)
        for columns, option in ((1, "onecolumn"), (None, "twocolumn")):
            own = folder / f"{name}-{option}"
            own.mkdir(parents=True, exist_ok=True)
            compile_latex(own, manuscript(symedf.render(table, "latex", columns=columns), option))
        print(f"{name} compiles cleanly in article", flush=True)


def main(count, root):
    classes = list(filter(is_installed, CLASSES))
    for name, network, options in islice(cases(), count):
        compile_all(symedf.derive(network, **options), Path(root, name), classes)
        print(f"{name} compiles cleanly in {', '.join(classes)}", flush=True)
    if count is None or count > _SHORT_RUN:
        compile_long_tables(Path(root))
    for missing in set(CLASSES) - set(classes):
        print(f"{missing} is not installed, and was left out")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        count = int(sys.argv[1]) if len(sys.argv) > 1 else None
        main(count, sys.argv[2] if len(sys.argv) > 2 else scratch)
