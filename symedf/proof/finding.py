"""The result of one check."""

from dataclasses import dataclass

SYMBOLIC, SAMPLED, LEFT_OUT = "symbolic", "exact at sample points", "left out for size"


@dataclass(frozen=True)
class Finding:
    """``method`` is one of the three above; ``extent`` says what it covered."""

    name: str
    method: str
    extent: str
    failures: tuple[str, ...] = ()


def share(done: int, total: int, things: str) -> str:
    """How much of a table a check covered."""
    if done == total:
        return f"all {total:,} {things}"
    return f"{done:,} of {total:,} {things}; the rest {LEFT_OUT}"
