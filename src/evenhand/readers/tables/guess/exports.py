"""The exports of known programs, whose plans are ready-made. `header.py` knows the survey tools."""

import re
from dataclasses import replace

from evenhand.readers.files.workbook import Sheet
from evenhand.readers.names import key_of, text_of, tidy
from evenhand.readers.options import FORBIDDEN, Options
from evenhand.readers.questions import refusal
from evenhand.readers.tables import words
from evenhand.readers.tables.column import Column
from evenhand.readers.tables.guess.long import Roles, propose_long
from evenhand.readers.tables.guess.proposal import Proposal
from evenhand.readers.tables.numbers import is_number
from evenhand.readers.tables.table import filled

_HOTCRP = {"email": "name", "paper": "good", "preference": "value"}
_HOTCRP_SIGNS = ("title", "givenname", "familyname", "conflict")
_HOTCRP_PREFERENCE = re.compile(r"([-+]?\d{1,9})? ?([xyz]?)")
_HOTCRP_CONFLICT = -100


def openreview_options(sheet: Sheet, options: Options) -> Options:
    """openreview-matcher reads rows of paper, reviewer and score, without a header."""
    first = next((cells for cells in sheet.rows if len(filled(cells)) > 2), [])
    if filled(first) != [0, 1, 2]:
        template = "does not have rows of paper, reviewer and score. {Fix}."
        raise refusal(sheet.place, template, fix={"layout": None})
    has_header = sheet.labels is not None or not is_number(tidy(text_of(first[2])))
    roles = {"A:A": "good", "B:B": "name", "C:C": "value", **(options.roles or {})}
    count = int(has_header) if options.header_rows is None else options.header_rows
    return replace(options, roles=roles, header_rows=count)


def propose_export(proposal: Proposal) -> bool:
    """Complete the proposal if the table is HotCRP's or OpenReview's, and say whether it is."""
    by_word = {column.word: column for column in proposal.columns.all}
    if proposal.options.layout == "openreview":
        proposal.system = "OpenReview"
        propose_long(proposal)
    elif _is_hotcrp(proposal, by_word):
        proposal.system = "HotCRP"
        _propose_hotcrp(proposal, by_word)
    else:
        return False
    # Both take a negative number for a wish not to get the paper, which may be overruled.
    proposal.negative = proposal.negative or "avoid"
    return True


def _is_hotcrp(proposal: Proposal, by_word: dict[str, Column]) -> bool:
    options = proposal.options
    if options.layout not in (None, "long") or options.transpose or options.values:
        return False
    if any(map(words.person, by_word.keys() - _HOTCRP_SIGNS)):
        return False
    return by_word.keys() >= _HOTCRP.keys() and not by_word.keys().isdisjoint(_HOTCRP_SIGNS)


def _propose_hotcrp(proposal: Proposal, by_word: dict[str, Column]) -> None:
    """Reviewers go by their addresses, and papers by their numbers."""
    table, free = proposal.table, proposal.free
    three = [(proposal.stated(role) or [by_word[word]])[0] for word, role in _HOTCRP.items()]
    is_whole = len(set(three).intersection(free)) == 3
    notes, topics = by_word.get("notes"), by_word.get("topicscore")
    propose_long(proposal, Roles(*three) if is_whole else None)
    if notes and not notes.stated:
        keys = set(map(key_of, table.distinct(notes.index)))
        if marks := frozenset(key for key in keys if "conflict" in key or key == "author"):
            proposal.take([notes], FORBIDDEN, marks=marks)
    if topics and not topics.stated and topics.is_numeric and not proposal.options.ranked:
        # A topic score stands in for a preference of 0, and stays below a preference of 1.
        scores = [key_of(cell) for cell in table.distinct(topics.index)]
        digits = max((len(score[:9]) for score in scores if score.isdecimal()), default=0)
        proposal.take([topics], "value", divisor=10**digits)
    for key in sorted(map(key_of, table.distinct(three[2].index))):
        if (worth := _hotcrp_worth(key, proposal.negative or "avoid")) is not None:
            proposal.scale.setdefault(key, worth)


def _hotcrp_worth(key: str, negative: str) -> float | str | None:
    """What a preference means if it is no plain number: X, Y or Z is the reviewer's expertise."""
    if not (match := _HOTCRP_PREFERENCE.fullmatch(key.replace("−", "-"))):
        return FORBIDDEN if key == "conflict" else None
    number = float(match[1] or 0)
    if number <= _HOTCRP_CONFLICT:
        return FORBIDDEN
    if not match[2]:
        return None
    return negative if number < 0 and negative != "0" else max(number, 0.0)


def set_aside_companions(proposal: Proposal) -> None:
    """Set aside "Chess - Text" and "Chess - Allocation" beside "Chess", as Moodle writes them."""
    headers = {column.header for column in proposal.free if not column.is_text}
    kinds: dict[str, list[Column]] = {}
    for column in proposal.free:
        good, dash, kind = column.header.rpartition(" - ")
        if dash and good in headers and not column.sure:
            kinds.setdefault(kind, []).append(column)
    kinds = {kind: columns for kind, columns in kinds.items() if len(columns) > 1}
    if "Allocation" in kinds:
        proposal.system = "Moodle"
    has_texts = any(not column.is_numeric for column in kinds.get("Text", ()))
    if proposal.system or has_texts or any(all(c.is_text for c in kind) for kind in kinds.values()):
        proposal.take([column for columns in kinds.values() for column in columns], "ignore")
        if not proposal.stated("name"):
            proposal.take([column for column in proposal.free if column.key == "username"], "name")
