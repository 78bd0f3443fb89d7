"""The result of one check."""

from dataclasses import dataclass

SYMBOLIC = "symbolic"
SAMPLED = "exact at sample points"
LEFT_OUT = "left out for size"
PARTIAL = "left out, as the table is partial"
ADDED_UP = "added up"
SKIPPED = (LEFT_OUT, PARTIAL)


@dataclass(frozen=True)
class Finding:
    """``method`` is one of those above; ``extent`` says what it covered."""

    name: str
    method: str
    extent: str
    failures: tuple[str, ...] = ()


def share(done: int, total: int, things: str) -> str:
    """Says that a check covered ``done`` of a table's ``total`` of ``things``."""
    if done == total:
        return f"all {total:,} {things}"
    return f"{done:,} of {total:,} {things}; the rest {LEFT_OUT}"
