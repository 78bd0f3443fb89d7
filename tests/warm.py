"""What the server of ``forked`` does once, so that no run of the command has to."""

import gc
import importlib
import tempfile

import symedf

MODULES = (
    "cli.app",
    "cli.log",
    "answers.long_run.design",
    "documents.prediction",
    "drawing.raster",
)

for name in ("scipy.optimize", *(f"symedf.{module}" for module in MODULES)):
    importlib.import_module(name)
with tempfile.TemporaryDirectory() as folder:  # compiles the templates
    symedf.build("packet-line", folder)
symedf.render("packet-line")
symedf.check("packet-line")
gc.freeze()
