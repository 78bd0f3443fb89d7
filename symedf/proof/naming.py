"""Check that the regions stand in table order, under the names that their places give them."""

from collections import Counter
from collections.abc import Mapping
from itertools import islice, pairwise

from symedf import limits
from symedf.proof.finding import LEFT_OUT, SYMBOLIC, Finding, share
from symedf.proof.setting import Order, Setting

_NAME = "Regions are in table order, and rightly named"
_STATED_REGIONS = limits.REGIONS
_ROMAN_UP_TO = 40
_TENS = ("", "X", "XX", "XXX", "XL")
_UNITS = ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")


def _name(place: int, count: int) -> str:
    if count > _ROMAN_UP_TO:
        return str(place)
    tens, units = divmod(place, 10)
    return _TENS[tens] + _UNITS[units]


def check_names(
    setting: Setting, orders: Mapping[int, Order], whole: bool, thorough: bool
) -> Finding:
    """Whether the regions of the table of ``setting`` are in order, and rightly named.

    ``orders`` holds the occupancies that some state has. Places say what the names should be only
    in a table that is ``whole``, or partial. ``thorough`` lifts the limit on the regions listed.
    """
    table = setting.table
    masks = [sum(visit.bit for visit in flow.visits) for flow in table.flows]
    width = sum(masks).bit_length()

    def key(occupancy: int) -> tuple[int, bytes, str]:
        """Table order: by the number of queued visits, then flow by flow, then visit by visit."""
        queued_anywhere = bytes([bool(occupancy & mask) for mask in masks])
        by_visit = f"{occupancy:0{width}b}"[::-1]  # the first visit has the lowest bit
        return occupancy.bit_count(), queued_anywhere, by_visit

    uses = Counter(region.name for region in table.regions)
    failures = [f"region {name}: the name is used {n} times" for name, n in uses.items() if n > 1]
    keys = {region.occupancy: key(region.occupancy) for region in table.regions}
    for earlier, later in pairwise(table.regions):
        if keys[later.occupancy] < keys[earlier.occupancy]:
            failures.append(f"region {later.name}: it belongs before region {earlier.name}")
    if not whole:
        extent = "the order alone, as the table is not whole"
        return Finding(_NAME, SYMBOLIC, extent, tuple(failures))

    named = list(orders)
    most = None if thorough else _STATED_REGIONS + 1
    too_large = "the names come from the {}, which is too large"
    if table.partial_of:
        named = list(islice(setting.occupancies(orders), most))
        if len(named) == most:
            return Finding(_NAME, LEFT_OUT, too_large.format("whole table"), tuple(failures))
        if len(named) != table.partial_of:
            failures.append(f"the whole table has {len(named):,} regions, not {table.partial_of:,}")
    if table.numeric and table.network.deadline_order is not None:
        # The numbers may empty some regions of the stated order. The rest keep their names.
        stated = Setting(table, stated=True)
        if (stated.node, stated.assumed_below) != (setting.node, setting.assumed_below):
            named = list(islice(stated.occupancies({}), most))
            if len(named) == most:
                extent = too_large.format("table of the stated order")
                return Finding(_NAME, LEFT_OUT, extent, tuple(failures))
    place = {occupancy: n for n, occupancy in enumerate(sorted(named, key=key), 1)}
    for region in table.regions:
        if region.occupancy in orders:
            name = _name(place[region.occupancy], len(place))
            if region.name != name:
                failures.append(f"region {region.name}: its name should be {name}")
    extent = share(len(table.regions), len(table.regions), "regions")
    return Finding(_NAME, SYMBOLIC, extent, tuple(failures))
