"""Say how a table was read, wherever another reading could change the outcome.

Notes of the kind "plan" only put the plan into sentences, for those who do not show it.
"""

from collections.abc import Iterator

from evenhand.model.messages import Message, note
from evenhand.readers.draft import read_note
from evenhand.readers.names import some, text_of
from evenhand.readers.options import PAIR_RULES, RULE_VERBS, SETTINGS
from evenhand.readers.tables import words
from evenhand.readers.tables.apply.bids import Bids
from evenhand.readers.tables.columns import Columns
from evenhand.readers.tables.plan import ColumnPlan
from evenhand.readers.tables.table import Table

_LAYOUTS = {
    "grid": "as a grid with {who}",
    "form": "as a form export with {who}",
    "choices": "as lists of choices with {who}",
    "list": "as lists of {goods} with {who}",
    "long": "as a long table with {who}, {goods} in {what} and values in {worth}",
}
_LEFT_OUT = {
    "stated": "Ignored the answers of {names}.",
    "duplicate": "Only one answer counts for {names}. The first that was left out is in {line}.",
    "trial": "Left out {count:,} marked as a preview, a test or spam, from {line}.",
    "unfinished": "Left out {count:,} {count:response|responses} with no name and no answer.",
    **dict.fromkeys(("total", "tally", "note"), "Ignored {names}, from {line}."),
}
_NEGATIVE = {
    "avoid": "is given only if the rules cannot be met otherwise, however low the value",
    "forbidden": "is never given to them",
    "0": "is worth 0 to them",
}


def notes(columns: Columns, bids: Bids) -> Iterator[str]:
    yield from _about_columns(columns, bids)
    yield from bids.table.notes()
    yield from _about_rows(bids)
    yield from _about_cells(columns, bids)


def unused_columns(table: Table, unused: list[ColumnPlan]) -> Iterator[Message]:
    if names := [table.column_name(column.index) for column in unused]:
        lines = "{count:row|rows}" if table.transposed else "{count:column|columns}"
        facts = {"names": names, "listed": some(names, 20), "count": len(names)}
        yield note("Ignored the " + lines + " {listed}.", kind="unused_columns", **facts)


def _about_columns(columns: Columns, bids: Bids) -> Iterator[Message]:
    table, plan = bids.table, bids.plan

    def headers(role: str) -> str:
        return some([table.column_name(column.index) for column in plan.having(role)])

    who = Message("{participants} in {names}", names=headers("name"))
    if not plan.having("name"):
        who = Message(
            "no column of names, so the {participants} are numbered ({--agent-column} names one)"
        )
    how = Message(_LAYOUTS[plan.layout], who=who, what=headers("good"), worth=headers("value"))
    yield read_note(len(bids.agents), len(bids.goods), table.sheet.place, how)
    unlisted = [column for column in columns.having(plan, "value") if not column.listed]
    questions = list(dict.fromkeys(column.question[0] for column in unlisted if column.question))
    if plan.layout == "form" and len(questions) > 1:
        template = "The {goods} come from the questions {names}. {--ignore} leaves one out."
        yield note(template, names=some(questions))
    if unlisted and plan.layout in ("grid", "list"):
        goods = list(bids.goods)  # What is no good tends to stand at either end.
        names = some(goods) if len(goods) <= 8 else f"{some(goods[:5])}, ..., {some(goods[-3:])}"
        yield note("The {goods} are {names}.", kind="plan" if plan.is_grid else "", names=names)
    if any(column.reason == "position" for column in plan.columns):
        yield note(
            "The choices are under {names}, the best first.", kind="plan", names=headers("value")
        )
    for column in plan.columns:
        template = ""
        if column.marks:
            template = "Read {marks} under {header:q} as {role}."
        elif column.divisor:
            template = "Where a preference is 0, a positive {header:q} / {divisor} takes its place."
        elif column.role in PAIR_RULES and column.marks is None:
            template = (
                "Each {participant} " + RULE_VERBS[column.role] + " the {goods} under {header:q}."
            )
        elif column.role in SETTINGS and words.squashed(column.header) not in words.SETTINGS:
            template = "Read {header:q} as each {participant}'s {role}."
        if template:
            marks = some(sorted(column.marks or ()), 3)
            yield note(
                template,
                header=column.header,
                role=column.role,
                marks=marks,
                divisor=column.divisor,
            )
    yield from unused_columns(table, plan.unused)
    if bids.details:
        yield note(
            "The lists of results still show {names}.", kind="plan", names=some([*bids.details])
        )
    if slots := bids.names.slots():
        yield note("Nobody gets two {goods} in one time slot: {names}.", names=some(list(slots)))
    if activities := list(dict.fromkeys(bids.names.activities.values())):
        yield note(
            "Several slots offer {names}, each with places of its own. {--max-copies N} says how "
            "often someone may get the same one, which is otherwise once.",
            names=some(activities, 4),
        )


def _about_rows(bids: Bids) -> Iterator[Message]:
    table, plan = bids.table, bids.plan
    for row in plan.rows:
        if row.role != "ignore" and row.label.lower() != row.role:
            what = "minimum" if row.role == "min" else row.role
            yield note("Read {label:q} as the {what} of each {good}.", label=row.label, what=what)
    for reason, template in _LEFT_OUT.items():
        if rows := [row for row in plan.rows if row.reason == reason]:
            names = some(list(dict.fromkeys(row.label for row in rows)))
            yield note(template, names=names, count=len(rows), line=table.line(rows[0].index))
    if plan.is_grid and table.sheet.separator and not plan.transposed:
        last = plan.having("value")[-1].index
        if short := [
            response.row + 1 for response in bids.responses if len(response.cells) <= last
        ]:
            template = (
                "Row {row} has fewer cells than the header ({count:,} in all); the rest are 0."
            )
            yield note(template, row=short[0], count=len(short))
    idle = [
        name for name, b in bids.agents.items() if not b.values and not b.fields.get("required")
    ]
    if idle and bids.responses:
        yield note(
            "Counted as {participants}, though they value nothing: {names}.", names=some(idle)
        )
    blank = [name for name, bidder in bids.agents.items() if "entitlement" not in bidder.fields]
    if bids.entitlements and blank:
        yield note("The entitlement is blank for {names}, so it is 1.", names=some(blank))


def _about_cells(columns: Columns, bids: Bids) -> Iterator[Message]:
    plan, answers = bids.plan, bids.answers
    for spellings in bids.spellings, bids.names.spellings:
        if changed := [cell for cell, name in spellings.items() if text_of(cell) != name]:
            template = "Took {text:q} for {name:q}" + (
                ", and likewise {more:,} more." if changed[1:] else "."
            )
            yield note(
                template,
                text=text_of(changed[0]),
                name=spellings[changed[0]],
                more=len(changed) - 1,
            )
    yield from bids.numbers.notes.values()
    if blanks := [*answers.blanks, *bids.names.blanks]:
        yield note("Read {names} as an empty cell.", names=some(blanks))
    if used := [
        f"{word}={text_of(worth)}" for word, worth in plan.scale.items() if word in answers.scaled
    ]:
        yield note("Scale: {scale}.", scale=", ".join(used))
    elif columns.options.scale:
        yield note("Scale: no cell holds a word of {--scale}.")
    if answers.has_negatives:
        yield note(
            "{A_good} to which someone gives a negative value "
            + _NEGATIVE[plan.negative or "0"]
            + "."
        )
    if plan.layout == "list" and plan.answers == "worth":
        yield note("Each {good} that someone lists is worth 1 to them.")
