"""The chart of Nash welfare against time, in which better is up and to the left."""

import math
from pathlib import Path

from measuring import BASELINE, EVENHAND, Rows

MARKERS = "*^ovsD"
COLOURS = "#0b6e4f", "#cc79a7", "#e69f00", "#56b4e9", "#d55e00", "#0072b2"


def _points(rows: Rows) -> dict[str, tuple[float, float]]:
    """Each algorithm's seconds, and its Nash welfare as a percentage of the proven bound."""
    bound = rows[EVENHAND]["nash"] / rows[EVENHAND]["efficiency"]
    return {
        name: (row["seconds"], 100 * row["nash"] / bound)
        for name, row in rows.items()
        if name != BASELINE and "failure" not in row
    }


def draw_chart(compared: dict[str, Rows], path: Path) -> None:
    """Draw a panel for each case. A Nash welfare of 0 goes on a grey band below the scale."""
    from matplotlib.figure import Figure

    points = {case: _points(rows) for case, rows in compared.items()}
    algorithms = list(dict.fromkeys(name for found in points.values() for name in found))
    heights = [height for found in points.values() for _, height in found.values() if height]
    lowest = min(95, 5 * math.floor(min(heights) / 5))
    band, handles = lowest - 3, {}

    figure = Figure(figsize=(10, 4.1), layout="constrained")
    panels = figure.subplots(1, len(points), sharex=True, sharey=True, squeeze=False)[0]
    for panel, (case, found) in zip(panels, points.items(), strict=True):
        panel.axhspan(band - 1, band + 1, color="0.92")
        for name, (seconds, height) in found.items():
            style, size = algorithms.index(name), 14 if name == EVENHAND else 7
            (handles[name],) = panel.plot(
                seconds, height or band, MARKERS[style], color=COLOURS[style], markersize=size
            )
        panel.set(title=case, xscale="log", xlabel="seconds", xlim=(0.001, 100))
        panel.set_xticks([0.01, 0.1, 1, 10], ["0.01", "0.1", "1", "10"])
        panel.grid(color="0.9")
    ticks = range(lowest, 101, 5)
    panels[0].set_yticks([band, *ticks], ["someone gets\nnothing", *(f"{tick}%" for tick in ticks)])
    panels[0].set(ylabel="Nash welfare, of the proven bound", ylim=(band - 1, 101))
    figure.legend(handles.values(), handles, loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(path, dpi=110)
