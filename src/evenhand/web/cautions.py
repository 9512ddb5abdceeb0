"""What the organiser should know before dividing, each with its fix."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from evenhand.clock import Clock
from evenhand.model.errors import ClashError, Problem
from evenhand.model.instance import Instance
from evenhand.model.sizes import NO_LIMIT
from evenhand.optimiser.clashes import check_rules
from evenhand.readers.names import key_of, some
from evenhand.readers.understanding import Understanding
from evenhand.web.limits import CLASH_SECONDS
from evenhand.web.messages import Message, Voice

LARGE_STOCK = 4
"""From so many copies on, it matters whether one participant may take them all."""
_CLOSEST = {
    "label": "Divide anyway, as close to the rules as possible",
    "options": {"best_effort": "on"},
    "divides": True,
}
_BOUNDS = ("min_goods", "max_goods", "min_credits", "max_credits")


@dataclass(frozen=True)
class Cautions:
    instance: Instance
    seen: Understanding
    rows: list[list[str]] | None
    """The cells of the wishes, if the page can edit them."""
    voice: Voice
    fields: Mapping[str, str]
    states_copies: bool
    """Whether a table says how many there are of any good."""

    def all(self) -> list[Message]:
        worst = list(self._too_few()) or self._clash()
        return [*worst, *self._slots(), *self._unlimited(), *self._flat()]

    def _caution(self, text: str, *fixes: Mapping[str, Any], blocks: bool = False) -> Message:
        blocks = blocks and not self.fields.get("best_effort")
        offered = [*fixes, *[_CLOSEST] * blocks]
        return {"message": self.voice.spoken(text), "fixes": offered, "blocks": blocks}

    def _too_few(self) -> Iterator[Message]:
        instance, words, say = self.instance, self.voice.words, self.voice.preset.say
        places, people = int(instance.copies.sum()), len(instance.agents)
        needed = int(instance.rules.min_goods.sum())
        is_asked = any("copies" in own.controls for own in self.voice.preset.questions)
        is_open = is_asked and not self.states_copies and not self.fields.get("copies")
        how = say(" Say how many each {good} has, in ") + f"{self.voice.label('copies')} or in "
        how = f"{how}{self.voice.label('goods')}." * is_open
        if self.fields.get("fill") == "all":
            return
        if places >= max(needed, people):
            if is_open and instance.copies.max(initial=0) == 1 and not words.is_general:
                yield self._caution(say("So far each {good} has just one {copy}.") + how)
            return
        there = f"There {'is' if places == 1 else 'are'} only {words.copy.counted(places)}"
        if needed > places:
            text = f"{there}, and {words.participant.counted(people)} need {needed:,}."
        else:
            text = (
                f"{there} for {words.participant.counted(people)}, so at least {people - places:,} "
            )
            text += f"{'gets' if people - places == 1 else 'get'} nothing."
        fixes = [self._more_places(max(needed, people))] if is_asked and instance.goods else []
        yield self._caution(text + how, *fixes, blocks=needed > places)

    def _more_places(self, needed: int) -> dict[str, Any]:
        instance, words = self.instance, self.voice.words
        if not self.states_copies:
            each = math.ceil(needed / len(instance.goods))
            label = f"Give each {words.good.one} {words.copy.counted(each)}"
            return {"label": label, "options": {"copies": str(each)}}
        copies = instance.copies
        running = np.flatnonzero(copies) if copies.any() else np.arange(len(copies))
        more = math.ceil((needed - copies.sum()) / len(running))
        which = "open " * (len(running) < len(copies)) + words.good.one
        changes = [(instance.goods[j], "copies", int(copies[j] + more)) for j in running]
        return {"label": f"Add {words.copy.counted(more)} to each {which}", "goods": changes}

    def _clash(self) -> list[Message]:
        try:
            check_rules(self.instance, Clock(CLASH_SECONDS))
        except ClashError as error:
            return [self._clashing(error.problems)]
        return []

    def _clashing(self, problems: tuple[Problem, ...]) -> Message:
        told = [own for own in problems if "best_effort" not in (own.fix or {})]
        fixes = (
            self._least_change(fix["changes"]) if "changes" in fix else self.voice.fix(fix, {})
            for own in told
            if (fix := own.fix)
        )
        text = " ".join(own.message for own in told)
        return self._caution(text, *filter(None, fixes), blocks=True)

    def _least_change(self, changes: list[dict[str, Any]]) -> dict[str, Any] | None:
        """The changes as the page's controls can make them, if they can."""
        bounds: dict[str, float] = {}
        goods, instance = [], self.instance
        fills = self.fields.get("fill") == "all"
        for change in changes:
            rule, to = change["rule"], change["to"]
            is_minimum = rule == "quota" and change["name"].startswith("minimum of")
            if rule == "copies" or is_minimum:
                column = "copies" if rule == "copies" or fills else "min"
                goods.append((change["good"], column, to))
            elif rule in _BOUNDS and np.ptp(_bounds(instance, rule)) == 0:
                widest = min if rule.startswith("min") else max
                bounds[rule] = widest(bounds.get(rule, to), to)
            elif rule in _BOUNDS[:2] and self.fields.get("even_loads"):
                return {"label": "Let the loads be uneven", "options": {"even_loads": ""}}
            else:
                return None
        options = {rule: f"{to:g}" for rule, to in bounds.items()}
        if self.fields.get("even_loads") and bounds.keys() & _BOUNDS[:2]:
            loads = {rule: str(_bounds(instance, rule).min()) for rule in _BOUNDS[:2]}
            options = loads | options | {"even_loads": ""}
        label = "Make that change" + ", for everyone" * bool(bounds and not goods)
        return {"label": label, "goods": goods or None, "options": options}

    def _slots(self) -> Iterator[Message]:
        """A job's default of one each would fill just one of several time slots."""
        count = len(self.instance.groups)
        if self.seen.layout == "slots" and self.instance.max_goods.max() == 1 < count:
            text = "There are choices for several time slots, but each {participant} gets only one."
            each = dict.fromkeys(_BOUNDS[:2], str(count))
            fix = {
                "label": f"Give everyone {self.voice.words.good.counted(count)}",
                "options": each,
            }
            yield self._caution(self.voice.preset.say(text), fix)

    def _unlimited(self) -> Iterator[Message]:
        instance = self.instance
        free = (instance.max_goods == NO_LIMIT) & (instance.rules.max_credits == NO_LIMIT)
        is_said = any("--max-goods" in warning for warning in instance.warnings)
        seats = self.voice.preset.one_of_each and self.fields.get("fill") != "all"
        if seats and free.all() and not is_said:
            text = "Nothing limits how many {goods} one {participant} gets. See --max-goods N."
            yield self._caution(self.voice.preset.say(text))

    def _flat(self) -> Iterator[Message]:
        """Where no value falls, a good's whole stock tends to go to one participant."""
        instance, runs = self.instance, self.instance.runs
        cells, size = runs.cells, len(instance.goods)
        bidders = np.bincount(cells.good, minlength=size)
        takes_all = (runs.count == instance.copies[runs.good]) & instance.separable[runs.agent]
        flat = np.bincount(runs.good[takes_all], minlength=size)
        marked = np.flatnonzero(
            (flat > 1) & (2 * flat > bidders) & (instance.copies >= LARGE_STOCK)
        )
        if not len(marked):
            return
        say = self.voice.preset.say
        text = (
            say("Every {copy} of ")
            + some([instance.goods[j] for j in marked], 4)
            + say(
                " is worth as much as the first, so one {participant} may get the whole stock. "
                "If the first {copies} matter most, give falling values, such as 9x10 > 4x20."
            )
        )
        fixes: list[dict[str, Any]] = []
        if edits := list(self._halved(takes_all & np.isin(runs.good, marked), bidders)):
            fixes.append({"label": "Halve the worth after each equal part", "falling": edits})
        if (instance.copies[marked] <= bidders[marked]).all():
            label = say("One {copy} of {a_good} each")
            fixes.append({"label": label, "options": {"max_copies": "1"}})
        yield self._caution(text, *fixes)

    def _halved(self, marked: Any, bidders: Any) -> Iterator[tuple[int, int, str]]:
        """New cells for the marked runs of a grid: the full worth, a half, then a quarter."""
        instance, runs, seen = self.instance, self.instance.runs, self.seen
        names = [column.index for column in seen.columns if column.role == "name"]
        if not (self.rows and names and seen.layout == "grid") or seen.ranks:
            return
        lines = list(zip(*self.rows, strict=False)) if seen.transposed else self.rows
        row_of = {key_of(row[names[0]]): r for r, row in enumerate(lines) if len(row) > names[0]}
        column_of = {key_of(column.header): column.index for column in seen.columns}
        for run in np.flatnonzero(marked):
            good, worth, left = runs.good[run], runs.worth[run], int(runs.count[run])
            row = row_of.get(key_of(instance.agents[runs.agent[run]]))
            column = column_of.get(key_of(instance.goods[good]))
            if row is not None and column is not None:
                part = math.ceil(left / bidders[good])
                counts = part, min(part, left - part), left - 2 * part
                text = " > ".join(f"{worth / 2**k:g}x{n}" for k, n in enumerate(counts) if n > 0)
                yield (column, row, text) if seen.transposed else (row, column, text)


def _bounds(instance: Instance, rule: str) -> Any:
    return getattr(instance if rule == "max_goods" else instance.rules, rule)
