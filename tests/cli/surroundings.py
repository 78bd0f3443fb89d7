"""What a shell or a machine may have done to the command before it starts."""

import os
import sys
from pathlib import Path

_MEMORY = 400 * 2**20  # beyond what the process holds already


def capped():
    """Allow 20 s of CPU time and little memory, so that a refusal must come before the work."""
    import resource

    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
    if sys.platform == "linux":
        pages = int(Path("/proc/self/statm").read_text().split()[0])
        most = pages * resource.getpagesize() + _MEMORY
        resource.setrlimit(resource.RLIMIT_AS, (most, most))


def appending_to(path):
    """As ``>> path``."""
    os.dup2(os.open(path, os.O_WRONLY | os.O_APPEND), 1)


def without_programs():
    os.environ["PATH"] = ""


def encoded_in(encoding):
    """The streams as Python opens them under ``PYTHONIOENCODING``."""
    sys.stdout.reconfigure(encoding=encoding, errors="strict")
    sys.stderr.reconfigure(encoding=encoding, errors="backslashreplace")
