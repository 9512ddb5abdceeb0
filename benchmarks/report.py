"""The size and speed of the HTML report, for an invented course allocation."""

import importlib.util
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import families

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
PAINTED = "() => new Promise(done => requestAnimationFrame(() => setTimeout(done)))"


def _in_browser(file: Path, name: str) -> dict[str, float | None]:
    """Seconds to paint the page, and then a search for `name`; None without Chromium."""
    found = filter(None, map(shutil.which, BROWSERS))
    chromium = os.environ.get("EVENHAND_CHROMIUM") or next(found, None)
    if not chromium or not importlib.util.find_spec("playwright"):
        return {"open_seconds": None, "search_seconds": None}
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        quiet = ["--disable-gpu", "--disable-background-networking"]
        page = driver.chromium.launch(executable_path=chromium, args=quiet).new_page()
        start = time.perf_counter()
        page.goto(file.as_uri())
        page.evaluate(PAINTED)
        opened = time.perf_counter()
        page.locator("[data-filters=people]").fill(name)
        page.locator("#people-found:not(:empty)").wait_for()
        page.evaluate(PAINTED)
        return {"open_seconds": opened - start, "search_seconds": time.perf_counter() - opened}


def run(quick: bool) -> dict[str, Any]:
    agents, goods = (200, 30) if quick else (5000, 300)
    data = families.courses(agents, goods)
    with tempfile.TemporaryDirectory() as folder:
        source, page = Path(folder, "instance.json"), Path(folder, "report.html")
        source.write_text(json.dumps(data), encoding="utf-8")
        start = time.perf_counter()
        command = [sys.executable, "-m", "evenhand", "allocate", source, "-o", page]
        subprocess.run(command, capture_output=True, check=True)
        return {
            "agents": agents,
            "goods": goods,
            "write_seconds": time.perf_counter() - start,
            "megabytes": page.stat().st_size / 1e6,
            **_in_browser(page, max(data["agents"])),
        }


def render(figures: dict[str, Any]) -> str:
    keys = ("write_seconds", "megabytes", "open_seconds", "search_seconds")
    cells = ["no browser" if figures[key] is None else f"{figures[key]:.2f}" for key in keys]
    return "\n".join(
        [
            "| Participants × goods | Allocate and write, s | Size, MB | Open, s | Search, s |",
            "|---|---|---|---|---|",
            f"| {figures['agents']:,} × {figures['goods']} | {' | '.join(cells)} |",
        ]
    )


if __name__ == "__main__":
    print(render(run(quick="--quick" in sys.argv)))
