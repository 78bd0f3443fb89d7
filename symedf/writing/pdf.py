"""Compile a document with pdflatex, away from the output folder."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from symedf.errors import SymedfError

_RUNS = 4  # references and longtable's widths settle within this


def require_tex() -> None:
    """Say how to get TeX if it is missing."""
    if not shutil.which("pdflatex"):
        raise SymedfError(
            "pdflatex was not found; install TeX (on Debian: texlive-latex-base, "
            "texlive-latex-recommended and texlive-pictures), or leave out --pdf",
            "--pdf",
        )


def compile_pdf(document: str) -> bytes:
    """The PDF of a whole document. It carries no date, so it is the same from run to run."""
    command = [
        "pdflatex",
        "-interaction=nonstopmode",
        "-halt-on-error",
        "-no-shell-escape",
        "regions.tex",
    ]
    environment = os.environ | {"SOURCE_DATE_EPOCH": "0"}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "regions.tex").write_text("\\pdftrailerid{}" + document, encoding="utf-8")
        for _ in range(_RUNS):
            run = subprocess.run(
                command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, capture_output=True
            )
            log = run.stdout.decode(errors="replace")
            if run.returncode or "No pages of output" in log:
                errors = [line for line in log.splitlines() if line.startswith("!")]
                reason = errors[0] if errors else "no pages"
                raise SymedfError(f"pdflatex failed: {reason.lstrip('! ')}", "--pdf", "regions.tex")
            if "Rerun" not in log:
                break
        return Path(folder, "regions.pdf").read_bytes()
