"""Doubts about answers that can be read, but may not mean what they were taken for."""

import itertools
import math
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from evenhand.readers.assumptions import Assumptions
from evenhand.readers.names import key_of, near_misses, some, text_of
from evenhand.readers.options import FORBIDDEN, PAIR_RULES, scale_text
from evenhand.readers.questions import Finding, answer, ask, stop
from evenhand.readers.tables import list_cells, words
from evenhand.readers.tables.apply.answers import SPREADSHEET_ERROR
from evenhand.readers.tables.apply.bids import FRACTION, Bids
from evenhand.readers.tables.columns import Columns
from evenhand.readers.tables.lint import scales
from evenhand.readers.tables.lint.shape import ONE_TABLE
from evenhand.readers.tables.numbers import is_number
from evenhand.readers.tables.slots import HEADING, are_times, is_time
from evenhand.readers.tables.table import filled

_GAPS = 2
"""How far ranks may run past the number of goods, as when one was struck off the form."""
_UNRANKED = (9, 99, 999, 9999)
"""What people write among ranks for a good that they did not rank."""
_RANKS = answer("1 is the best", ranks=True)
_RATINGS = answer("a higher number is better", answers="worth")


class ValueDoubts:
    def __init__(self, columns: Columns, bids: Bids, assumed: Assumptions) -> None:
        self.columns, self.table, self.options = columns, columns.table, columns.options
        self.bids, self.plan, self.assumed = bids, bids.plan, assumed
        self.values = columns.having(self.plan, "value")

    def all(self) -> Iterator[Finding]:
        layout = self.plan.layout
        yield from self._frame()
        if layout in ("choices", "list"):
            yield from self._refusals([column.header for column in self.values])
        else:
            yield from itertools.islice(self._ranks(), 1)
            yield from self._burdens()
            yield from self._scale()
        if layout == "form":
            yield from self._refusals([c.question[0] for c in self.values if c.question])
        if layout == "grid" and not self.options.layout:
            yield from self._other_layout()
        if layout == "list":
            yield from self._lists()
        if not self.plan.is_grid and not self.columns.catalog.place:
            yield from self._spelling()
        yield from self._names()
        yield from self._entitlements()

    def _frame(self) -> Iterator[Finding]:
        """Answers in the rows that were taken for the header, or for titles."""
        table, header = self.table, self.table.header.rows
        if (self.options.header_rows or 0) > 1 and self.columns.notation.is_response(header[-1][1]):
            template = "The header includes {line}, which looks like someone's answers."
            shorter = answer("someone gave them", header_rows=len(header) - 1)
            yield ask(template, shorter, answer("it is a header"), line=table.line(header[-1][0]))
        numbered = [row for row, cells in table.above if any(map(is_number, cells[1:]))]
        if len(numbered) > 1:
            template = "Rows {top} to {end} are not read, but look like a second table. "
            yield ask(template + ONE_TABLE, top=table.above[0][0] + 1, end=numbered[-1] + 1)

    def _ranks(self) -> Iterator[Finding]:
        """Ranks that are taken for values give everyone what they want least."""
        options, values = self.options, self.values
        if options.ranked or options.answers:
            return
        is_long = self.plan.layout == "long"
        ranked = [
            c
            for c in values
            if words.speaks_of_ranks(c.header) or (is_long and words.order(c.word))
        ]
        numeric = [column for column in values if not column.is_text]
        is_about_all = ranked and (ranked[0].question or len(ranked) >= len(numeric))
        if is_about_all and ranked[0] in numeric and not options.scale:
            spot, template = self.table.heading(ranked[0].index), "{text:q} speaks of ranks."
            yield stop(self.table.ask(spot, template, _RANKS, _RATINGS, kind="ranks-or-ratings"))
        sample = [] if self.bids.answers.scaled or self.plan.system else self.bids.plain_values()
        numbers = {value for values in sample for value in values}
        if len(numbers) > 2 and max(numbers) in _UNRANKED:
            numbers.remove(max(numbers))
        if len(numbers) < 2 or not all(map(float.is_integer, numbers)):
            return
        if 1 not in numbers or max(numbers) > len(self.bids.goods) + _GAPS:
            return
        if self.assumed.asks_ranks:
            template = "The numbers could be ranks or ratings."
            place = self.table.sheet.place
            yield stop(ask(template, _RANKS, _RATINGS, kind="ranks-or-ratings", place=place))
        telling = [values for values in sample if len(set(values)) > 1]
        if telling and 2 * sum(1 in values for values in telling) >= len(telling):
            template = "The values look like ranks, but a higher one counts as better."
            yield ask(template, _RANKS, _RATINGS, kind="ranks-or-ratings")

    def _burdens(self) -> Iterator[Finding]:
        """Chores are scored by how much they are disliked, and must all be done."""
        sheet, options, bids = self.table.sheet, self.options, self.bids
        if options.scale or options.fill or options.answers == "worth" or not bids.agents:
            return
        roles = ("good", "value") if self.plan.layout == "long" else ("name",)
        labels = [column.header for column in self.plan.having(*roles)]
        labels += [c.question[0] for c in self.values if c.question and self.plan.layout == "form"]
        file = sheet.file_name
        are_burdens = any(map(words.speaks_of_burdens, [*labels, sheet.title, file]))
        are_tasks = not {"task", "tasks", "job", "jobs"}.isdisjoint(map(words.squashed, labels))
        fix: dict[str, Any] = {} if options.ranked else {"ranks": True}
        if "fill" not in self.assumed.defaults:
            fix["fill"] = "all"
            if options.max_goods is None and not self.plan.having("max_goods"):
                supply = self.columns.catalog.copies | bids.supply["copies"]
                copies = sum(supply.get(good) or options.copies or 1 for good in bids.goods)
                fix["max_goods"] = math.ceil(copies / len(bids.agents))
        if not fix or bids.answers.scaled or not (are_burdens or (are_tasks and "fill" in fix)):
            return
        tasks = answer("they are tasks that everyone ranked, with 1 for the most welcome", **fix)
        if options.ranked:
            template = "These may be tasks, and one that nobody wants may be left undone."
            yield ask(template, tasks, answer("some may be left"))
        else:
            yield ask(
                "A higher number means more wanted, so each task tends to go to whoever gave it "
                "the highest. If a higher number means more disliked, the result is backwards.",
                tasks,
                _RATINGS,
            )

    def _refusals(self, questions: list[str]) -> Iterator[Finding]:
        """The answers to "When can you not come?" are no wishes. A scale says what they are."""
        refusals = [asked for asked in questions if words.asked_rule(asked) in (FORBIDDEN, "avoid")]
        if refusals and not self.options.scale:
            yield ask(
                "The answers under {asked:q} count as wishes. If they say what people cannot or "
                "would rather not have, the result is backwards: give what they do want, and name "
                'the rest in a column headed "forbidden" or "avoid".',
                asked=refusals[0],
            )

    def _scale(self) -> Iterator[Finding]:
        """Signs that words got worths that their writers did not mean."""
        options, labels = self.options, list(self.bids.answers.labels)
        used = {word: self.plan.scale[word] for word in self.bids.answers.scaled}
        stated = {**used, **(options.scale or {})}
        refused = [label for label in labels if scales.label_level(label) == scales.REFUSAL]
        refused += [
            w for w in used if used[w] not in PAIR_RULES and scales.level(w) == scales.REFUSAL
        ]
        minimums: list[object] = [
            options.min_goods,
            options.fill,
            options.even_loads,
            self.plan.having("min_goods"),
        ]
        minimums += [self.bids.supply["min"], self.columns.catalog.minimums, self.assumed.defaults]
        if refused and (any(minimums) or options.ranked or any(map(used.get, refused))):
            scale = scale_text(stated | dict.fromkeys(refused, FORBIDDEN))
            answers = (
                answer("that must not happen", scale=scale),
                answer("they may have to take it"),
            )
            yield ask(
                "Someone may be given {a_good} that they marked {word:q}.",
                *answers,
                word=refused[0],
            )
        worths = {word: worth for word, worth in used.items() if worth and worth not in PAIR_RULES}
        if len(set(worths.values())) == 1 < len(worths) and None in map(scales.level, used):
            template = "{names} are all worth the same. If one is better, raise it in {--scale}."
            yield ask(template, names=some(list(worths)))
        if len(labels) > 1 and scales.rises(labels):
            scores = scales.by_number(labels)
            no_ranks = {"ranks": None} if options.ranks else {"answers": None}
            rising = answer("it is the worst", scale=scale_text(stated | scores), **no_ranks)
            yield ask(
                "{label:q} counts as the best.",
                rising,
                answer("it is the best"),
                label=next(iter(scores)),
            )

    def _other_layout(self) -> Iterator[Finding]:
        """A grid whose headings may be time slots, or whose one column may list goods."""
        table, (first, *others) = self.table, self.values
        headings = [table.header.parts.get(column.index, [column.header]) for column in self.values]
        parts = [texts if len(texts) > 1 else HEADING.split(texts[0], 1) for texts in headings]
        labels, fix = [" ".join(texts[:-1]) for texts in parts], dict[str, Any](layout="slots")
        if not any(labels) and table.above and table.above[-1][0] + 1 == table.header_row:
            above = table.above[-1][1]
            labels = [text_of(above[index]) for index in filled(above) if index >= first.index]
            fix["header_rows"] = 2
        slots = list(dict.fromkeys(labels))
        is_open = len(slots) < len(parts) and not self.bids.names.slots()
        if is_open and are_times(slots) and not all(is_time(texts[-1]) for texts in parts):
            answers = (
                answer("those are time slots, with one {good} in each", **fix),
                answer("they may", layout="grid"),
            )
            yield ask(
                "Someone may get several {goods} in one of {slots}.", *answers, slots=some(slots, 4)
            )
        is_plural = any(words.good(words.squashed(word)) for word in first.header.split()[:30])
        if is_plural and not (others or first.sure or re.search(r"\d", first.header)):
            template = "{header:q} counts as the only {good}, and its cells as values."
            lists, grid = (
                answer("they name {goods}", layout="list"),
                answer("they do not", layout="grid"),
            )
            yield ask(template, lists, grid, header=first.header)

    def _lists(self) -> Iterator[Finding]:
        names = self.bids.names
        cells = {
            column: [list(map(text_of, names.named(column, entry))) for entry in names.rows]
            for column in self.plan.having("value")
        }
        are_ordered = (list_cells.are_ordered(lists, c.header) for c, lists in cells.items())
        if not (self.options.ranked or self.options.answers) and any(are_ordered):
            ticks = answer("it means nothing", answers="worth")
            yield ask(
                "The order within a cell is not used.",
                answer("the best comes first", ranks=True),
                ticks,
            )
        named = [
            {(c.slot, name) for listed in lists for name in listed} for c, lists in cells.items()
        ]
        if sum(map(len, named)) > len(set().union(*named)):
            yield ask(
                "The columns {headers} were merged: a name in several of them is one {good}. "
                'To keep them apart, head them like "Free [Week 1]", or see {--job shifts}.',
                headers=some([column.header for column in cells]),
                kind="merged-columns",
            )
        # "Sat, 9am" is cut in two. It shows where a name is twice in a list, or one always follows.
        distinct = list({tuple(listed): None for lists in cells.values() for listed in lists})
        uses = Counter(name for listed in distinct for name in listed)
        pairs = Counter(pair for listed in distinct for pair in itertools.pairwise(listed))
        suspects: list[tuple[str, ...]] = [
            p for p, n in pairs.items() if 1 < n == uses[p[0]] == uses[p[1]]
        ]
        suspects += [listed for listed in distinct if len(set(map(key_of, listed))) < len(listed)]
        if suspects and not self.columns.catalog.place:
            template = "{names} count as two {goods}. Names with commas need {--goods FILE}."
            yield ask(template, names=some(suspects[0][:2]))

    def _spelling(self) -> Iterator[Finding]:
        """A slip in a typed name would make a good that does not exist, and then give it away."""
        table, names, uses = self.table, self.bids.names, self.bids.names.uses
        spots = {
            names.activities.get(good, good): spot
            for good, spot in reversed(self.bids.goods.items())
        }
        is_strict = self.plan.layout == "choices" and not self.options.layout
        separate = answer(
            "it is {a_good} of its own", layout="slots" if names.slots() else "choices"
        )
        misses = list(near_misses(uses))
        for name, other in misses if is_strict else misses[:5]:
            template = "{text:q} is named only here. Did you mean {other:q}? If so, correct it."
            if is_strict and uses[other] > 1:
                yield stop(table.ask(spots[name], template, separate, other=other))
            elif name in spots:
                yield table.ask(
                    spots[name], template, answer("it is {a_good} of its own"), other=other
                )
        keys = set(map(key_of, uses))
        for name in uses if is_strict else ():
            parts = re.split("[,;]", name)
            if len(parts) > 1 and keys.issuperset(map(key_of, parts)):
                template = "{text:q} names several {goods}. Keep one in each cell."
                yield stop(table.ask(spots[name], template, separate))
        if self.assumed.needs_every_good:
            yield ask(
                "{Goods} that nobody bid on are unknown, and go to nobody. If there are any, list "
                "all {goods} with {--goods FILE}.",
                answer("no {good} is missing"),
                kind="goods_unknown",
            )

    def _names(self) -> Iterator[Finding]:
        bids = self.bids
        for index, names in bids.unknown_goods.items():
            template = "{text:q} names {names}, and no {good} is called so. That is not applied."
            yield self.table.ask(self.table.heading(index), template, names=some(list(names)))
        marked = (name for name in (*bids.agents, *bids.goods) if name[:1] == "#")
        if broken := [name for name in marked if SPREADSHEET_ERROR.fullmatch(key_of(name))]:
            yield ask(
                "{names} counts as a name, but is a spreadsheet error. Correct it.",
                names=some(broken),
            )

    def _entitlements(self) -> Iterator[Finding]:
        units = self.bids.entitlements
        if part := units.get("%") or units.get("/"):
            has_blanks = any("entitlement" not in b.fields for b in self.bids.agents.values())
            if has_blanks or ("%" in units and units.keys() - {"%", FRACTION}):
                yield self.table.fault(
                    part,
                    "{text:q} is a part of the whole, but other entitlements are blank or written "
                    "another way. Write them all alike.",
                )
