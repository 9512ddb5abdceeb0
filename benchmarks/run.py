"""Measure everything in one run, and print the tables of docs/benchmarks.md."""

import argparse
import os
import platform
import re
import sys
from importlib.metadata import version
from pathlib import Path

import allocation
import market
import reading
import report
import shares
import tables

DOCS = Path(__file__).parent.parent / "docs"


def machine() -> str:
    cpu = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpu.read_text()) if cpu.exists() else None
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "highspy"))
    return (
        f"Measured on {os.cpu_count()} cores of {model[1] if model else platform.machine()}, "
        f"with Python {platform.python_version()}, {libraries}."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", metavar="PYTHON", help="a Python that has fairpyx")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--quick", action="store_true", help="only a few small cases")
    mode.add_argument("--write", action="store_true", help="update docs/benchmarks.md")
    options = parser.parse_args()

    figures = allocation.run(options.quick, options.peer)
    blocks = {
        "machine": machine(),
        "targets": tables.targets(figures),
        "comparison": tables.comparison(figures),
    }
    for module in (shares, market, reading, report):
        print(f"Measuring {module.__name__}", file=sys.stderr)
        blocks[module.__name__] = module.render(module.run(options.quick))
    print(*blocks.values(), sep="\n\n")
    if options.write:
        page = DOCS / "benchmarks.md"
        text = page.read_text(encoding="utf-8")
        for name, block in blocks.items():
            before, _, rest = text.partition(f"<!-- {name} -->")
            after = rest.partition("<!-- end -->")[2]
            text = f"{before}<!-- {name} -->\n{block.strip()}\n<!-- end -->{after}"
        page.write_text(text, encoding="utf-8")
        if set(allocation.REAL) <= set(figures["cases"]):
            tables.chart(figures, DOCS / "images" / "benchmarks.png")


if __name__ == "__main__":
    main()
