"""The plan of a table of pairs. Its cells decide, as they name known participants and goods."""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from evenhand.model.messages import Message
from evenhand.readers.names import Cell, key_of, text_of
from evenhand.readers.options import FORBIDDEN, PAIR_RULES
from evenhand.readers.questions import refusal
from evenhand.readers.tables import words
from evenhand.readers.tables.table import Row, Table, at, filled

FORMS = (
    "Give rows of {participant}, {good} and forbidden, required or avoid; or a grid of "
    "{participants} and {goods} in which 0 forbids."
)
_CONSTRAINTS = {"-1": FORBIDDEN, "0": None, "1": "required"}  # As openreview-matcher has them.
_PERMITS = dict.fromkeys(words.YES) | dict.fromkeys(words.NO, FORBIDDEN)
_SAMPLED_ROWS = 200


class Names:
    """The participants or the goods, as another table may spell them."""

    def __init__(self, known: Iterable[str], noun: Message) -> None:
        self.known, self.noun = dict.fromkeys(known), noun
        self.by_key = {key_of(name): name for name in self.known if isinstance(name, str)}

    def find(self, cell: Cell) -> str | None:
        return text_of(cell) if cell in self.known else self.by_key.get(key_of(cell))

    def share(self, cells: Iterable[Cell]) -> float:
        found = [self.find(cell) is not None for cell in cells if cell != ""]
        return sum(found) / max(len(found), 1)


@dataclass(frozen=True)
class PairsPlan:
    layout: Literal["rows", "grid", "lists"]
    """A pair on each row; a cell for each pair; or a column for each rule, with names in it."""
    rows: list[Row]
    side: int = 0
    """The column that names each row's participant, or its good if `flipped`."""
    flipped: bool = False
    other: int = 0
    """For "rows": the column of the goods."""
    how: int | None = None
    """For "rows": the column of the rule. Without one, every cell there counts as "yes"."""
    meanings: Mapping[str, str | None] = field(default_factory=dict)
    """By the key of a cell that does not name a rule outright, its rule or none."""
    listed: Mapping[int, str | None] = field(default_factory=dict)
    """For "lists": the rule of each column."""


def titled_rule(table: Table) -> str | None:
    """The rule that the sheet's title or the file's name speaks of."""
    return words.rule_kind(table.sheet.title) or words.rule_kind(table.sheet.file_name)


def guess_pairs(table: Table, agents: Names, goods: Names, is_openreview: bool) -> PairsPlan | None:
    """None if the table names no participants and goods."""
    header, sample = table.header.cells, [cells for _, cells in table.body[:_SAMPLED_ROWS]]
    left = min(filled(cells)[0] for cells in (header, *sample[:5]))
    across, down = header[left + 1 :], [at(cells, left) for cells in sample]
    upright = goods.share(across), agents.share(down)
    turned = agents.share(across), goods.share(down)
    flipped = sum(turned) > sum(upright)
    fit = turned if flipped else upright
    has_header = not (agents.find(at(header, left)) or goods.find(at(header, left)))
    has_rules = any(map(_is_rule, across))
    grid = PairsPlan("grid", table.body, left, flipped, meanings={"": None, **_PERMITS})
    if not table.body and has_header and not has_rules:
        return PairsPlan("rows", [])
    is_grid = has_header and (fit[0] == 1 or (min(fit) >= 1 / 2 and not has_rules))
    goods_first = is_openreview or words.good(words.squashed(at(header, left)))
    kinds = {column: words.rule_kind(text_of(header[column])) for column in filled(header)[1:]}
    if not is_grid and has_header and kinds and set(kinds.values()) <= set(PAIR_RULES):
        by_good = (turned[1], goods_first) > (upright[1], False)
        all_headed = all(at(header, column) != "" for cells in sample for column in filled(cells))
        if all_headed and (turned if by_good else upright)[1]:
            return PairsPlan("lists", table.body, left, by_good, listed=kinds)
    if not is_grid and (plan := _as_rows(table, agents, goods, goods_first, is_openreview)):
        return plan
    return grid if min(fit) > 0 else None


def _is_rule(cell: Cell) -> bool:
    return bool(words.pair_rule(words.squashed(cell))) or key_of(cell) in _CONSTRAINTS


def _as_rows(
    table: Table, agents: Names, goods: Names, goods_first: bool, is_openreview: bool
) -> PairsPlan | None:
    rows = [*table.above, *table.header.rows, *table.body]
    sample = [cells for _, cells in rows[:_SAMPLED_ROWS]]
    used = sorted({column for cells in sample for column in filled(cells)})[:12]
    of_agents = {column: agents.share(at(cells, column) for cells in sample) for column in used}
    of_goods = {column: goods.share(at(cells, column) for cells in sample) for column in used}
    if len(used) < 2 or not any([*of_agents.values(), *of_goods.values()]):
        return None
    forward = list(itertools.combinations(used, 2))
    backward = [(second, first) for first, second in forward]
    orders = backward + forward if goods_first else forward + backward
    who, what = max(orders, key=lambda order: of_agents[order[0]] + of_goods[order[1]])
    are_pairs = [agents.find(at(cells, who)) or goods.find(at(cells, what)) for cells in sample]
    start = next((position for position, is_pair in enumerate(are_pairs) if is_pair), 0)
    if start and any(key_of(cell) in _CONSTRAINTS for cell in sample[start - 1]):
        start = 0
    header, rows = sample[start - 1] if start else [], rows[start:]
    others = [column for column in used if column not in (who, what)]
    for column in others:
        if words.squashed(at(header, column)) == "conflicttype":  # HotCRP names the kind of each.
            kinds = {key_of(at(cells, column)) for _, cells in rows}
            meanings = dict.fromkeys(kinds, FORBIDDEN) | dict.fromkeys(words.NO)
            return PairsPlan("rows", rows, who, other=what, how=column, meanings=meanings)
    ruled = [c for c in others if any(_is_rule(at(cells, c)) for cells in sample[start:])]
    ruled += [c for c in others if words.pair_rule(words.squashed(at(header, c)))]
    how = next(iter(ruled or others), None)
    said = words.rule_kind(text_of(at(header, what if how is None else how)))
    if how is None and (said := said or titled_rule(table)) not in PAIR_RULES:
        template = "has no third column. Add one that says forbidden, required or avoid."
        raise refusal(table.sheet.place, template)
    has_minus = how is not None and any(key_of(at(cells, how)) == "-1" for _, cells in rows)
    meanings = {}
    if has_minus or (is_openreview and said not in (*PAIR_RULES, "eligible")):
        meanings = _CONSTRAINTS
    elif said in PAIR_RULES:
        meanings = dict.fromkeys(words.YES, said) | dict.fromkeys([*words.NO, ""])
    elif said == "eligible":
        meanings = _PERMITS
    return PairsPlan("rows", rows, who, other=what, how=how, meanings=meanings)
