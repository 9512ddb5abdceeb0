"""The figures of `allocation` as Markdown tables and a chart."""

import math
import statistics
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from allocation import MATCHING, PEERS, REAL, Figures

REACHED = dict(zip(REAL, (19.63, 17.54, 16.97, 0.968, 4.40), strict=True))
"""The best Nash welfare known before: an LP, with its fractional part rounded by a MIP solver."""


def markdown(headers: Sequence[str], rows: Iterable[Sequence[str]], left: int) -> str:
    rule = ["---"] * left + ["--:"] * (len(headers) - left)
    return "\n".join(f"| {' | '.join(row)} |" for row in (headers, rule, *rows))


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 10_000 else f"{value:#.5g}"


def _seconds(value: float) -> str:
    return f"{value:.3f}" if value < 0.1 else f"{value:.2f}"


def comparison(figures: Figures) -> str:
    rows = []
    for case, found in figures["cases"].items():
        bound = (
            f"bound {_figure(found['bound'][0])} ({found['bound'][1]})" if found["bound"] else ""
        )
        rows.append([f"**{case}** {bound}", *[""] * 7])
        failures: dict[str, list[str]] = {}
        for name, row in found["rows"].items():
            if "failure" in row:
                failures.setdefault(row["failure"], []).append(name)
                continue
            notes = [f", {row['calls']:,} calls"] if row.get("calls") else []
            notes += [f", {row['stopped']}"] if row.get("stopped", "done") != "done" else []
            rows.append(
                [
                    name + "".join(notes),
                    "-"
                    if row["worst"] is None
                    else f"{math.floor(row['worst'] * 1000) / 1000:.3f}",
                    str(row["nothing"]),
                    _figure(row["nash"]) if row["nash"] else "0",
                    _figure(row["total"]),
                    str(row["broken"]),
                    _seconds(row["seconds"]),
                    f"{row['memory']:.0f}",
                ]
            )
        rows += [[f"{', '.join(names)}: {why}", *[""] * 7] for why, names in failures.items()]
    headers = (
        "Algorithm",
        "Worst ratio",
        "With nothing",
        "Nash",
        "Total",
        "Broken limits",
        "Seconds",
        "MiB",
    )
    return markdown(headers, rows, left=1)


def _measured(figures: Figures) -> Iterator[tuple[str, str, str, bool]]:
    """Each target that this run measured, as (what, target, figure, whether it is met)."""
    cases = figures["cases"]
    own = {name: found["rows"]["evenhand"] for name, found in cases.items()}
    ended = sum(row["stopped"] == "done" for row in own.values())
    yield (
        "Runs that end by themselves and verify",
        "all",
        f"{ended} of {len(own)}",
        ended == len(own),
    )
    if set(REAL) <= set(own):
        nothing = sum(own[name]["nothing"] for name in REAL)
        yield "Real instances: agents with nothing", "0", str(nothing), not nothing
        worst = min(own[name]["worst"] for name in REAL if own[name]["worst"] is not None)
        yield "Real instances: worst ratio", "≥ 1", f"{worst:.3f}", worst >= 1
        part = min(own[name]["nash"] / REACHED[name] for name in REAL)
        yield "Nash welfare, of the best known; lowest", "≥ 99.5%", f"{part:.2%}", part >= 0.995
    if all("seconds" in cases.get(name, {}).get("rows", {}).get(MATCHING, {}) for name in REAL):
        best = {n: max(cases[n]["rows"][peer].get("nash", 0) for peer in PEERS) for n in REAL}
        part = min(own[name]["nash"] / best[name] for name in REAL)
        yield "Nash welfare, of fairpyx's best; lowest", "≥ 100%", f"{part:.2%}", part >= 1 - 1e-12
        speeds = [cases[name]["rows"][MATCHING]["seconds"] / own[name]["seconds"] for name in REAL]
        mean = statistics.geometric_mean(speeds)
        yield "Speed against iterated matching; geometric mean", "≥ 10×", f"{mean:.1f}×", mean >= 10
        yield "The same; lowest", "> 1×", f"{min(speeds):.1f}×", min(speeds) > 1
    if large := own.get("courses 50,000 × 1,000"):
        yield "50,000 students: time", "< 60 s", f"{large['seconds']:.1f} s", large["seconds"] < 60
        yield (
            "50,000 students: memory",
            "< 2,048 MiB",
            f"{large['memory']:,.0f} MiB",
            large["memory"] < 2048,
        )
        small = min(row["seconds"] for name, row in own.items() if name.startswith("courses 5,000"))
        growth = large["seconds"] / small
        yield "50,000 students: time against 5,000", "≤ 15×", f"{growth:.1f}×", growth <= 15
        gap = max(1 - own[n]["nash"] / cases[n]["bound"][0] for n in own if n.startswith("courses"))
        yield "Courses: Nash welfare below the bound; most", "≤ 2%", f"{gap:.2%}", gap <= 0.02
        growth = own["food bank, stocks × 1,000"]["seconds"] / own["food bank 200 × 100"]["seconds"]
        yield "Food bank: time with stocks × 1,000", "≤ 2×", f"{growth:.2f}×", growth <= 2
        seconds = own["coverage 1,000 × 5,000"]["seconds"]
        yield "Coverage 1,000 × 5,000: time", "< 60 s", f"{seconds:.1f} s", seconds < 60
    part = max(row["verify"] / row["seconds"] for row in own.values())
    yield "Time of `verify`, of `allocate`; highest", "< 100%", f"{part:.0%}", part < 1
    numpy, slowest = figures["start"]["import numpy"], max(figures["start"].values())
    shown = f"{slowest / numpy:.1f}× ({slowest:.2f} s)"
    yield (
        "Whole command on an example, against `import numpy`; slowest",
        "≤ 5×",
        shown,
        slowest <= 5 * numpy,
    )


def targets(figures: Figures) -> str:
    rows = [
        (what, goal, got, "yes" if met else "**no**") for what, goal, got, met in _measured(figures)
    ]
    return markdown(("What", "Target", "Measured", "Met"), rows, left=1)


def chart(figures: Figures, path: Path) -> None:
    """Nash welfare against time on the real instances: better is up and to the left."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 3.9), layout="constrained")
    panels = figure.subplots(1, len(REAL), sharex=True, sharey=True)
    colours = "#0b6e4f", "#e69f00", "#56b4e9", "#d55e00", "#0072b2", "#cc79a7"
    styles = dict(zip(("evenhand", *PEERS), zip("*ovsD^", colours, strict=True), strict=True))
    heights = {
        (name, algorithm): 100 * row["nash"] / figures["cases"][name]["bound"][0]
        for name in REAL
        for algorithm, row in figures["cases"][name]["rows"].items()
        if "nash" in row
    }
    lowest = 5 * math.floor(min(filter(None, heights.values())) / 5)
    floor, handles = lowest - 3, {}
    for panel, name in zip(panels, REAL, strict=True):
        panel.axhspan(floor - 1, floor + 1, color="0.92")
        for algorithm, row in figures["cases"][name]["rows"].items():
            if "nash" in row:
                height = heights[name, algorithm] or floor
                marker, colour = styles[algorithm]
                size = 14 if algorithm == "evenhand" else 7
                (handles[algorithm],) = panel.plot(
                    row["seconds"], height, marker, color=colour, ms=size
                )
        panel.set(
            title=name, xscale="log", xlabel="seconds", xlim=(0.004, 100), ylim=(floor - 1, 101)
        )
        panel.set_xticks([0.01, 0.1, 1, 10], ["0.01", "0.1", "1", "10"])
        panel.grid(color="0.9")
    ticks = floor, *range(lowest, 101, 5)
    panels[0].set_yticks(ticks, ["someone gets\nnothing", *(f"{tick}%" for tick in ticks[1:])])
    panels[0].set_ylabel("Nash welfare, of the LP bound")
    figure.legend(handles.values(), handles, loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(path, dpi=110)
