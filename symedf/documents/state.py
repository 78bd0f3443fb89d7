"""An evaluation as text or JSON."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from symedf.answers.state.evaluation import Evaluation
from symedf.documents.columns import table, wrap
from symedf.exact import Number, is_writable, rounded, to_float
from symedf.frontiers.profile import Profile

QUANTILES = ("0", "0.25", "0.5", "0.75", "1")


def _floats(values: Iterable[Number]) -> list[float]:
    return [to_float(value) for value in values]


def _exact(values: Iterable[Number]) -> list[str | None]:
    return [str(v) if isinstance(v, Fraction) and is_writable(v) else None for v in values]


def _profile(profile: Profile, lead_times: Sequence[Fraction]) -> dict[str, Any] | None:
    if not profile.total:
        return None
    return {
        "total": to_float(profile.total),
        "quantiles": _floats(map(profile.quantile, QUANTILES)),
        "above": _floats(map(profile.above, lead_times)),
        "cdf": _floats(map(profile.cdf, lead_times)),
        "density": _floats(map(profile.density, lead_times)),
    }


def evaluation_data(
    result: Evaluation, lead_times: Sequence[Fraction], with_headroom: bool
) -> dict[str, Any]:
    """The JSON of ``eval``. Lists are in station order, or class order for ``departures``."""
    network = result.network
    headroom = list(result.headroom.values()) if with_headroom else None
    profiles = []
    for station, mix in result.mix.items():
        whole = _profile(result.profile(station), lead_times)
        if whole:
            queued = [name for name, share in zip(network.class_names, mix) if share]
            whole["classes"] = {k: _profile(result.profile(station, k), lead_times) for k in queued}
        profiles.append(whole)
    return {
        "region": result.region,
        "frontiers": _floats(result.frontiers.values()),
        "stations": network.stations,
        "classes": network.class_names,
        "state": _floats(result.state),
        "basis": result.basis,
        "normalize": result.normalize,
        "time_unit": network.time_unit,
        "mix": [_floats(row) for row in result.mix.values()],
        "late": _floats(result.late.values()),
        "on_time": result.on_time,
        "headroom": None if headroom is None else _floats(headroom),
        "departures": [
            {name: to_float(value) for name, value in vars(departure).items()}
            for departure in result.departures.values()
        ],
        "lead_times": _floats(lead_times),
        "profiles": profiles,
        "warnings": result.warnings,
        "exact": {
            "frontiers": _exact(result.frontiers.values()),
            "mix": [_exact(row) for row in result.mix.values()],
            "late": _exact(result.late.values()),
            "headroom": None if headroom is None else _exact(headroom),
        },
    }


def evaluation_lines(data: dict[str, Any]) -> Iterator[str]:
    """The same content for a terminal."""
    verdict = "Everyone is on time." if data["on_time"] else "Some customers are late."
    unit = f" Times are in {data['time_unit']}." if data["time_unit"] else ""
    yield (f"Region {data['region']}. " if data["region"] else "") + verdict + unit
    yield ""
    yield from _station_lines(data)
    yield ""
    yield from _departure_lines(data)
    yield from _profile_lines(data)


def _station_lines(data: dict[str, Any]) -> Iterator[str]:
    rows = []
    for j, station in enumerate(data["stations"]):
        numbers = [rounded(data[key][j]) for key in ("state", "frontiers", "late")]
        headroom = rounded(data["headroom"][j]) if data["headroom"] else "-"
        mix = [f"{k}: {x:.6g}" for k, x in zip(data["classes"], data["mix"][j]) if x]
        rows.append([station, *numbers, headroom, ", ".join(mix)])
    size = "Queue" if data["basis"] == "queue" else "Work"
    yield from table(["Station", size, "Frontier", "Late", "Headroom", "Class mix"], rows)


def _departure_lines(data: dict[str, Any]) -> Iterator[str]:
    rows = []
    for name, departure in zip(data["classes"], data["departures"]):
        ends = dict.fromkeys(rounded(departure[end]) for end in ("least", "largest"))
        rows.append([name, " to ".join(ends), f"{100 * departure['late_fraction']:.4g}%"])
    yield from table(["Class", "Leaves with lead time", "Late"], rows)


def _profile_lines(data: dict[str, Any]) -> Iterator[str]:
    profiles = []
    for station, whole in zip(data["stations"], data["profiles"]):
        if whole:
            profiles.append((station, "(all)", whole))
            if len(whole["classes"]) > 1:
                profiles += [(station, *item) for item in whole["classes"].items()]
    if not profiles:
        return
    yield "\nLead times of those waiting:"
    rows = [[j, k, *(f"{x:.6g}" for x in p["quantiles"])] for j, k, p in profiles]
    yield from table(["Station", "Class", "Least", "25%", "Median", "75%", "Largest"], rows)
    for n, y in enumerate(data["lead_times"]):
        yield "\n" + wrap(f"At lead time {rounded(y)}:")
        rows = [
            [j, k, *(rounded(p[x][n]) for x in ("above", "cdf", "density"))] for j, k, p in profiles
        ]
        yield from table(["Station", "Class", "Above", "C.d.f.", "Density"], rows)
