"""`evenhand market`."""

from collections.abc import Sequence

from evenhand.api.market import Market, Purchase, market_within, summary
from evenhand.api.options import start_clock
from evenhand.cli.output import AsJson, Output, OutputPaths, TimeLimit
from evenhand.cli.reading import Source, reads_instance
from evenhand.cli.terminal import SHOWN_ROWS, say, table, warn, working
from evenhand.clock import DEFAULT_TIME_LIMIT
from evenhand.model.wording import number, plural

SHOWN_GOODS = 8


@reads_instance
def market(
    source: Source,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    as_json: AsJson = False,
    paths: OutputPaths = None,
) -> None:
    """Find equilibrium prices and fractional bundles."""
    output = Output(paths, as_json, source.paths)
    instance = source.read()
    with working() as reporter:
        found = market_within(start_clock(time_limit, reporter), instance)
    if as_json and found.prices is None:
        warn(summary(found))
    output.deliver(found.to_dict, lambda: _show(found))


def _show(found: Market) -> None:
    say(summary(found))
    if found.prices is None or found.agents is None:
        say("One exists. To search for longer, raise --time-limit.")
        return
    prices = [(good, number(price)) for good, price in found.prices.items()]
    _table(("Good", "Price per copy"), prices, [1])
    rows = [
        (name, number(own.budget), number(own.spent), number(own.value), _amounts(own))
        for name, own in found.agents.items()
    ]
    _table(("Agent", "Budget", "Spent", "Value", "Buys"), rows, [1, 2, 3])


def _table(headers: Sequence[str], rows: Sequence[Sequence[str]], numeric: Sequence[int]) -> None:
    say()
    table(headers, rows[:SHOWN_ROWS], numeric)
    if (more := len(rows) - SHOWN_ROWS) > 0:
        say(f"... and {plural(more, 'more ' + headers[0].lower())}; --json lists all.")


def _amounts(purchase: Purchase) -> str:
    items = [f"{good} ×{number(amount)}" for good, amount in purchase.amounts.items()]
    if len(items) > SHOWN_GOODS:
        items[SHOWN_GOODS:] = [f"and {len(items) - SHOWN_GOODS:,} more"]
    return ", ".join(items) or "nothing"
