"""`evenhand audit`."""

from typing import Annotated

import typer

from evenhand.api.audit import audit_within
from evenhand.api.options import start_clock
from evenhand.checks.audit.report import ANSWERS, Audit, Standing
from evenhand.cli.output import AsJson, Output, OutputPaths, TimeLimit
from evenhand.cli.reading import Source, reads_instance
from evenhand.cli.terminal import SHOWN_ROWS, say, table, warn, working
from evenhand.clock import DEFAULT_TIME_LIMIT
from evenhand.model.errors import InputError, Problem
from evenhand.model.wording import listing, number, percent, plural

TITLES = {
    "feasible": "Feasible",
    "full_share": "Full share",
    "proportional": "Proportional",
    "envy_free": "Envy-free",
    "ef1": "EF1",
    "efx": "EFX",
    "efx0": "EFX0",
    "pareto_optimal": "Pareto optimal",
}
STOPS = {"time-limit": "Stopped at the time limit", "interrupted": "Interrupted"}
SHOWN_OF_MANY = 10
SHOWN_GOODS = 4

AllocationFile = Annotated[
    str,
    typer.Argument(
        metavar="ALLOCATION",
        help="A result, JSON that maps agents to goods, or a table of agent and good.",
    ),
]


@reads_instance
def audit(
    source: Source,
    allocation: AllocationFile,
    share: Annotated[
        str, typer.Option(metavar="aps|mms", help="What ratios are measured against.")
    ] = "aps",
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    as_json: AsJson = False,
    paths: OutputPaths = None,
) -> None:
    """Judge an allocation made by any means."""
    output = Output(paths, as_json, [*source.paths, allocation])
    if allocation == "-" and "-" in source.paths:
        raise InputError(Problem("ALLOCATION", "standard input is already taken. Name a file."))
    instance = source.read()
    with working() as reporter:
        report = audit_within(start_clock(time_limit, reporter), instance, allocation, share)
    for note in report.notes:
        warn(note)
    if report.stopped in STOPS:
        warn(f"{STOPS[report.stopped]}; whatever was still open is undecided.")
    output.deliver(report.to_dict, lambda: _show(report))


def _show(report: Audit) -> None:
    rows = [
        (TITLES[name], ANSWERS[finding.holds], finding.reason)
        for name, finding in report.properties.items()
    ]
    table(("Property", "Holds", "Why"), rows, numeric=())
    say()
    shown = list(report.agents.items())
    if len(shown) > SHOWN_ROWS:
        shown.sort(key=lambda item: (item[1].ratio is None, item[1].ratio, item[1].value))
        del shown[SHOWN_OF_MANY:]
    agents = [
        (name, listing(own.bundle, SHOWN_GOODS), number(own.value), *_share(own))
        for name, own in shown
    ]
    table(("Agent", "Holds", "Worth", report.share.upper(), "Ratio"), agents, numeric=(2, 3, 4))
    say()
    if len(shown) < len(report.agents):
        say(
            f"The {len(shown)} lowest ratios of {len(report.agents):,} agents. For all, add --json."
        )
    total = report.welfare
    say(
        f"Welfare: utilitarian {number(total.utilitarian)}, "
        f"egalitarian {number(total.egalitarian)}, Nash {number(total.nash)}."
    )
    if 0 < total.agents_at_zero < len(report.agents):
        at_zero = plural(total.agents_at_zero, "agent has", "agents have")
        say(f"{at_zero} nothing of value. For the rest, Nash is {number(total.nash_of_others)}.")
    if report.unallocated:
        say(f"Left over: {listing(report.unallocated, SHOWN_OF_MANY)}.")
    if report.weighted:
        say("Proportionality, envy and Nash welfare are weighted by the entitlements.")


def _share(own: Standing) -> tuple[str, str]:
    """Her share and her ratio, in words that claim no more than is known."""
    if own.ratio is None:
        return "0", "-"
    if own.share_lower == own.share_upper:
        return number(own.share_upper), percent(own.ratio)
    start = f"{number(own.share_lower)} to" if own.share_lower else "at most"
    return f"{start} {number(own.share_upper)}", f"at least {percent(own.ratio)}"
