"""The table of who gets what, with the figures that tell most about this kind of result."""

from collections.abc import Sequence

from evenhand.model.wording import number, ordinal, percent
from evenhand.reports.standing import Standing


def figure_headers(standing: Standing) -> Sequence[str]:
    if standing.private:
        return ()
    if standing.one_each:
        return ("Choice",)
    if standing.by_shares:
        return "Worth", "Share at most", "Ratio"
    best = "Best possible" if standing.knows_best else "Best possible at most"
    return standing.words.item.many.capitalize(), "Worth", best


def figures(standing: Standing, index: int) -> Sequence[str]:
    if standing.private:
        return ()
    if standing.one_each:
        if rank := int(standing.best_ranks[index]):
            return (ordinal(rank),)
        held = slice(*standing.offsets[index : index + 2])
        if standing.unasked[held].any():
            return ("avoided" if standing.avoided[held].any() else "not asked for",)
        return ("required" if standing.loads[index] else "-",)
    worth = number(standing.values[index])
    if standing.by_shares:
        return worth, number(standing.shares[index]), percent(standing.ratios[index])
    return f"{standing.loads[index]:,}", worth, number(standing.at_best[index])
