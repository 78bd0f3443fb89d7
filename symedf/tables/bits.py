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


def upper_sets(items: Iterable[tuple[int, int]], limit: int) -> list[int] | None:
    """The non-empty sets that hold all that is above each member; None if more than ``limit``.

    ``items`` gives each member with the mask of those above it, from the top down.
    """
    masks = [0]
    for member, higher in items:
        masks += [mask | 1 << member for mask in masks if mask & higher == higher]
        if len(masks) > limit + 1:
            return None
    return masks[1:]
