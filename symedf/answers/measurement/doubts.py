"""What a reader of simulated late fractions must be told."""

from collections.abc import Iterator, Sequence

from symedf.answers.long_run.caveats import listed
from symedf.printing.estimates import two_digits
from symedf.simulation.campaign import Campaign, Standing
from symedf.simulation.verdicts import LEAST_BURSTS, Status

_UNSPLIT = 0.1  # of the events


def _of_classes(
    names: Sequence[str], campaign: Campaign, standing: Standing, is_clockwork: bool
) -> Iterator[str]:
    """Why each class that has no interval has none."""
    advice = "raise --max-events"
    if len(names) > 1:
        advice = f"aim at one with --class, or {advice}"
    if is_clockwork and not standing.found.late.any() and standing.drift < 1:
        advice = "nothing is random here, and nobody was late"

    by_cause: dict[str, list[str]] = {}
    for k, (name, verdict) in enumerate(zip(names, standing.verdicts)):
        if verdict.status is Status.BELOW_FLOOR:
            yield (
                f"class {name}: the run failed. It gave {two_digits(standing.found.late[k])}, but "
                f"service times alone make at least {two_digits(campaign.floors[k])} late; {advice}"
            )
        elif verdict.status is Status.FEW_BURSTS:
            by_cause.setdefault(f"under {LEAST_BURSTS} late bursts", []).append(name)
        elif verdict.status is Status.UNSEEN and verdict.unseen:
            cause = f"the run saw too little of {verdict.unseen.description}"
            by_cause.setdefault(cause, []).append(name)
    for cause, classes in by_cause.items():
        yield f"{listed('class', classes)}: {cause}; {advice}"


def doubts(
    names: Sequence[str], campaign: Campaign, standing: Standing, is_clockwork: bool
) -> Iterator[str]:
    """The warnings of a campaign over the classes with these ``names``."""
    yield from _of_classes(names, campaign, standing, is_clockwork)
    if campaign.setup.warm_up < campaign.setup.settling:
        yield "the event budget cut the warm-up short, so the estimates may be too low"
    if standing.missing_jobs:
        yield (
            f"{listed('class', [names[k] for k in standing.missing_jobs])}: too few of these long "
            "jobs came to show their effect, so the estimates may be far too low"
        )
    if standing.drift > 1 and standing.found.departures.any():
        yield "the periodic flows showed only some phases, so the estimates may be far off"
    if campaign.unsplit() > _UNSPLIT:
        yield "clones outgrew their allowance and splitting paused, so the estimates may be too low"
