"""What makes a class late, in a few words."""

from collections.abc import Sequence

from symedf.errors import few
from symedf.long_run.records import Cause


def cut_words(cut: Sequence[str], everyone: Sequence[str]) -> str:
    """The classes of a cut."""
    if len(cut) == len(everyone) and len(cut) > 1:
        return "all classes"
    return few(cut, 3)


def cause_words(cause: Cause, cut: Sequence[str], everyone: Sequence[str]) -> str:
    """``a backlog of a, b``, ``its own service``, or ``a blocker of class c``."""
    if cause.enters_late:
        return "a negative deadline"
    if cause.is_interrupted:
        return "interruptions of its own service"
    parts = []
    if cause.blocker is not None:
        parts.append(f"a blocker of class {everyone[cause.blocker]}")
    if cause.backlog:
        parts.append(f"a backlog of {cut_words(cut, everyone)}")
    return ", and ".join(parts) or "its own service"
