"""How long a million stated values take to read, in each kind of file. All data is invented."""

import io
import itertools
import json
import random
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import xlsxwriter
from tables import markdown

import evenhand

AGENTS, GOODS = 5000, 200


def falling(row: list[float]) -> Iterator[list[float]]:
    """The values in lists of four, each strictly falling."""
    return (
        [v + 10_000 * (3 - i) for i, v in enumerate(row[j : j + 4])] for j in range(0, GOODS, 4)
    )


def files() -> Iterator[tuple[str, str | bytes]]:
    chance = random.Random(0)
    goods = [f"good {j}" for j in range(GOODS)]
    table = {f"agent {i}": [chance.randint(1, 999_999) / 100 for _ in goods] for i in range(AGENTS)}
    agents = {a: {"values": dict(zip(goods, row, strict=True))} for a, row in table.items()}
    yield "instance.json", json.dumps({"goods": dict.fromkeys(goods, 1), "agents": agents})
    lists = {
        a: {"values": dict(zip(goods, falling(row), strict=False))} for a, row in table.items()
    }
    yield "lists.json", json.dumps({"goods": dict.fromkeys(goods, 4), "agents": lists})
    rows = [["agent", *goods], *([agent, *row] for agent, row in table.items())]
    grid = "\n".join(",".join(map(str, row)) for row in rows)
    yield "grid.csv", grid
    yield "decimal-commas.csv", grid.replace(",", ";").replace(".", ",")
    lines = (
        f"{agent},{good},{value}"
        for agent, row in table.items()
        for good, value in zip(goods, row, strict=True)
    )
    yield "long.csv", "agent,good,value\n" + "\n".join(lines)
    orders = (",".join(map(str, chance.sample(range(1, GOODS + 1), GOODS))) for _ in table)
    yield "orders.soc", f"# NUMBER ALTERNATIVES: {GOODS}\n1: " + "\n1: ".join(orders)
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for index, row in enumerate(rows):
            sheet.write_row(index, 0, row)
    yield "grid.xlsx", content.getvalue()


def run(quick: bool) -> dict[str, float]:
    figures = {}
    for name, content in itertools.islice(files(), 1 if quick else None):
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, name)
            file.write_bytes(content.encode() if isinstance(content, str) else content)
            start = time.perf_counter()
            instance = evenhand.load(file)
            figures[name] = time.perf_counter() - start
        read = instance.to_dict()["agents"].values()
        assert len(read) == AGENTS and all(agent["values"] for agent in read)
    return figures


def render(figures: dict[str, float]) -> str:
    rows = ((f"`{name}`", f"{seconds:.1f}") for name, seconds in figures.items())
    return markdown(("A million values as", "Seconds"), rows)


if __name__ == "__main__":
    print(render(run(quick="--quick" in sys.argv)))
