"""Sets of small integers, held as bit masks."""

from collections.abc import Iterable, Iterator


def mask_of(members: Iterable[int]) -> int:
    """The mask with these bits set."""
    mask = 0
    for member in members:
        mask |= 1 << member
    return mask


def members(mask: int) -> Iterator[int]:
    """The set bits, lowest first."""
    while mask:
        low = mask & -mask
        yield low.bit_length() - 1
        mask ^= low
