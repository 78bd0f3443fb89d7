"""The result of one check."""

from dataclasses import dataclass

SYMBOLIC, SAMPLED, LEFT_OUT = "symbolic", "exact at sample points", "left out for size"
PARTIAL, ADDED_UP = "left out, as the table is partial", "added up"
SKIPPED = (LEFT_OUT, PARTIAL)


@dataclass(frozen=True)
class Finding:
    """``method`` is one of those above; ``extent`` says what it covered."""

    name: str
    method: str
    extent: str
    failures: tuple[str, ...] = ()


def share(done: int, total: int, things: str) -> str:
    """How much of a table a check covered."""
    if done == total:
        return f"all {total:,} {things}"
    return f"{done:,} of {total:,} {things}; the rest {LEFT_OUT}"
