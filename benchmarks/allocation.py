"""The sections that measure `allocate`. Each gives Markdown, or None if it has no case to run."""

import statistics
import subprocess
import sys
import time
from pathlib import Path

import cases
import tables
from cases import FLOW, HERE, LARGER_BIDDING, MATCHING, SMALLER_BIDDING
from chart import draw_chart
from measuring import EVENHAND, Rows, Setup, as_commands, compare, environment

EXAMPLES = ("examples/courses.json", "examples/estate.csv", "examples/food-bank.json")
STARTS = 7


def _time_ratios(compared: dict[str, Rows], peer: str, key: str = "seconds") -> list[float]:
    """evenhand's time over the peer's, on every case; none if either has no time on some case.

    A peer that was stopped counts with the time that it had.
    """
    for rows in compared.values():
        if "failure" in rows[EVENHAND] or key not in rows.get(peer, ()):
            return []
    return [rows[EVENHAND][key] / rows[peer][key] for rows in compared.values()]


def _section(compared: dict[str, Rows], sentences: list[str]) -> str | None:
    if not compared:
        return None
    return "\n\n".join([*sentences, tables.comparison(compared)])


def real(setup: Setup, chart: Path | None) -> str | None:
    compared = compare(cases.real(), setup)
    if chart and compared:
        draw_chart(compared, chart)
    mean, clauses = statistics.geometric_mean, []
    if ratios := _time_ratios(compared, FLOW):
        first = mean(_time_ratios(compared, FLOW, "first"))
        clauses.append(
            f"takes {mean(ratios):.1f} times as long as OR-Tools ({first:.1f} times on the first "
            "call in a process)"
        )
    if ratios := _time_ratios(compared, MATCHING):
        speed = f"{int(1 / mean(ratios)):,}"
        if any("failure" in rows[MATCHING] for rows in compared.values()):
            speed = f"over {speed}"
        clauses.append(f"is {speed} times as fast as iterated matching")
    opening = [f"In the geometric mean, evenhand {', and '.join(clauses)}."] if clauses else []
    return _section(compared, opening)


def rules(setup: Setup) -> str | None:
    return _section(compare(cases.with_rules(setup.quick), setup), [])


def invented(setup: Setup) -> str | None:
    return _section(compare(cases.invented(), setup), [])


def command(setup: Setup) -> str | None:
    compared = compare(cases.for_commands(setup.quick), setup, as_commands)
    sentences = []
    if ratios := _time_ratios(compared, FLOW):
        pairs = zip(compared, ratios, strict=True)
        clauses = [f"{ratio:.1f} times as long as OR-Tools on {name}" for name, ratio in pairs]
        sentences.append(f"evenhand takes {'; '.join(clauses)}.")
    seconds = {name: rows[EVENHAND].get("seconds") for name, rows in compared.items()}
    if seconds.get(SMALLER_BIDDING) and seconds.get(LARGER_BIDDING):
        growth = seconds[LARGER_BIDDING] / seconds[SMALLER_BIDDING]
        sentences.append(f"In bidding, ten times the students take {growth:.1f} times as long.")
    return _section(compared, sentences)


def start(setup: Setup) -> str:
    """Median seconds of whole commands, taken in turn so that they share any disturbance."""
    commands = {'python -c "import numpy"': ["-c", "import numpy"]}
    for name in EXAMPLES:
        commands[f"evenhand allocate {name}"] = ["-m", "evenhand", "allocate", HERE.parent / name]
    checkouts = setup.checkouts()
    times: dict[str, dict[str, list[float]]] = {
        name: {label: [] for label in checkouts} for name in commands
    }
    for _ in range(1 if setup.quick else STARTS):
        for name, arguments in commands.items():
            for label, checkout in checkouts.items():
                began = time.perf_counter()
                subprocess.run(
                    [sys.executable, *arguments],
                    env=environment(checkout),
                    capture_output=True,
                    check=True,
                )
                times[name][label].append(time.perf_counter() - began)
    rows = []
    for name, by_checkout in times.items():
        medians = {label: statistics.median(seconds) for label, seconds in by_checkout.items()}
        setup.measured[name] = {label: {"seconds": median} for label, median in medians.items()}
        rows.append((f"`{name}`", f"{medians[EVENHAND]:.2f}"))
    return tables.markdown(("Command", "Seconds"), rows)
