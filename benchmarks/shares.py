"""`shares` on invented estates, against the textbook integer program for MMS on HiGHS.

Every estate counts toward the shares closed. The two are timed on the same heirs: the first two of
each size's first estate. `shares` finds APS and the witnesses in that time too, and the integer
program is cut off early, so the comparison favours the program.
"""

import sys
import time
from typing import Any

from families import estate
from plain_program import Program

import evenhand

SIZES = [(3, 6), (3, 12), (4, 12), (5, 15), (5, 30), (8, 24), (10, 30), (10, 50), (15, 45)]
SIZES += [(15, 75), (20, 50), (20, 100)]
PROGRAM_SECONDS = 5


def textbook(values: list[int], parts: int) -> int | None:
    """Maximise t, with every good in one bundle and every bundle worth t. None if not proven."""
    program = Program()
    least = program.add_column(1.0)
    holds = [[program.add_integer(upper=1) for _ in values] for _ in range(parts)]
    for places in zip(*holds, strict=True):
        program.add_row(dict.fromkeys(places, 1.0), 1, 1)
    for bundle in holds:
        program.add_row({**dict(zip(bundle, values, strict=True)), least: -1.0}, lower=0)
    solution, optimal = program.solve(PROGRAM_SECONDS, gap=0.0)
    return round(solution[least]) if solution and optimal else None


def _shares_of_one(data: dict[str, Any], heir: str) -> Any:
    """One heir's shares, from an estate in which all the heirs have that heir's values."""
    alike = dict.fromkeys(data["agents"], data["agents"][heir])
    return evenhand.shares({**data, "agents": alike})[heir]


def _race(heirs: int, goods: int, timed: int) -> dict[str, Any]:
    """Time `shares` and the textbook program on the first `timed` heirs of an estate."""
    data = estate(heirs, goods)
    names = sorted(data["agents"])[:timed]
    start = time.perf_counter()
    found = [_shares_of_one(data, name).mms for name in names]
    middle = time.perf_counter()
    answers = [textbook(list(data["agents"][name]["values"].values()), heirs) for name in names]
    end = time.perf_counter()
    for answer, mms in zip(answers, found, strict=True):
        if answer is not None and not mms.lower <= answer <= mms.upper:
            raise AssertionError(f"the program finds {answer}, and shares {mms}")
    return {
        "timed": timed,
        "seconds": middle - start,
        "program_seconds": end - middle,
        "program_closed": sum(answer is not None for answer in answers),
    }


def _measure(heirs: int, goods: int, quick: bool) -> dict[str, Any]:
    closed, total, slowest = 0, 0, 0.0
    for seed in range(2 if quick else 20):
        start = time.perf_counter()
        found = evenhand.shares(estate(heirs, goods, seed))
        slowest = max(slowest, time.perf_counter() - start)
        closed += sum(heir.aps.exact + heir.mms.exact for heir in found.values())
        total += 2 * heirs
    row = {"size": f"{heirs} × {goods}", "shares": total, "closed": closed, "slowest": slowest}
    return row | _race(heirs, goods, 1 if quick else 2)


def run(quick: bool) -> dict[str, Any]:
    rows = [_measure(heirs, goods, quick) for heirs, goods in SIZES[: 3 if quick else None]]
    total: dict[str, Any] = {key: sum(row[key] for row in rows) for key in list(rows[0])[1:]}
    total |= {"size": "All", "slowest": max(row["slowest"] for row in rows)}
    return {
        "rows": rows,
        "total": total,
        "closed_fraction": total["closed"] / total["shares"],
        "speedup": total["program_seconds"] / total["seconds"],
    }


def render(figures: dict[str, Any]) -> str:
    lines = [
        "| Heirs × goods | MMS and APS closed | Slowest estate, s | Heirs timed | `shares`, s "
        "| Integer program, s | Closed by it |",
        "|---|---|---|---|---|---|---|",
    ]
    line = (
        "| {size} | {closed:,} of {shares:,} | {slowest:.2f} | {timed} | {seconds:.3f} "
        "| {program_seconds:.2f} | {program_closed} |"
    )
    lines += [line.format(**row) for row in [*figures["rows"], figures["total"]]]
    verdict = (
        f"`shares` is {figures['speedup']:,.0f} times as fast in total, with the integer program "
        f"cut off at {PROGRAM_SECONDS} s per heir."
    )
    return "\n".join([*lines, "", verdict])


if __name__ == "__main__":
    print(render(run(quick="--quick" in sys.argv)))
