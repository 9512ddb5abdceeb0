"""`evenhand shares`."""

import csv
import io
from typing import Annotated

import typer

from evenhand.api.options import start_clock
from evenhand.api.shares import Shares, count_jobs, run_shares, summary
from evenhand.cli.output import AsJson, Output, OutputPaths, TimeLimit
from evenhand.cli.reading import Source, reads_instance
from evenhand.cli.terminal import SHOWN_ROWS, say, table, warn, working
from evenhand.clock import DEFAULT_TIME_LIMIT
from evenhand.formats.result_tables import as_text
from evenhand.model.wording import plural

Jobs = Annotated[int, typer.Option(metavar="N", help="Work on N agents at once.")]


@reads_instance
def shares(
    source: Source,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    jobs: Jobs = 1,
    as_json: AsJson = False,
    paths: OutputPaths = None,
) -> None:
    """Find each agent's maximin and any-price share, with witnesses."""
    output = Output(paths, as_json, source.paths, (".json", ".csv"))
    jobs = count_jobs(jobs)
    with working() as reporter:
        clock = start_clock(time_limit, reporter)
        found = run_shares(source.read(), clock, jobs)
    if as_json and not all(own.exact for own in found.values()):
        warn(summary(found))
    output.deliver(found.to_dict, lambda: _show(found), {".csv": lambda: _csv(found)})


def _csv(found: Shares) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["agent", "mms_lower", "mms_upper", "aps_lower", "aps_upper"])
    for name, own in found.items():
        mms = (own.mms.lower, own.mms.upper) if own.mms else (None, None)
        writer.writerow([as_text(name), *mms, own.aps.lower, own.aps.upper])
    return text.getvalue().encode("utf-8-sig")


def _show(found: Shares) -> None:
    say(summary(found))
    names = list(found)
    if len(names) > SHOWN_ROWS:
        names = sorted(names, key=lambda name: found[name].exact)[:SHOWN_ROWS]
    say()
    if found[names[0]].mms is None:
        table(("Agent", "Any-price share"), [(n, repr(found[n].aps)) for n in names], [1])
    else:
        rows = [(name, repr(found[name].mms), repr(found[name].aps)) for name in names]
        table(("Agent", "Maximin share", "Any-price share"), rows, [1, 2])
    if more := len(found) - len(names):
        say(f"... and {plural(more, 'more agent')}.")
    say()
    if found[names[0]].mms is None:
        say("The maximin share is defined only for equal entitlements.")
    if found.stopped == "time-limit" and not all(own.exact for own in found.values()):
        say("To narrow the intervals, raise --time-limit or --jobs.")
    say("--json lists every agent, with the witnesses of her shares.")
