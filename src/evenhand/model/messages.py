"""Messages as data: a kind, facts, a place and fixes. The sentence is made last, from a template.

    Message("{name:q} is not {a_good}. See {--goods FILE}.", name=name)
    question("Is {name:q} the stock?", remedy="If so, {fix}.", name=name, fixes=[yes, no])

A template is always a literal of ours. Users' text is only ever a fact, so it is never read as a
placeholder and never reworded. A template may hold:

    {good} {goods} {a_good} {Goods}   the job's nouns; also participant, copy, item and unit
    {--max-goods} {--max-goods N}     an option, for which the page shows a control's label
    {@max_goods}                      a bound that an option or the input may have set
    {fix} {Fix}                       how to make the first fix: "add --ranks"
    {place}                           the message's place
    {name}                            a fact. It may be a message or a `Fix` itself
    {name:q}                          a fact in quotation marks, cut short if it is long
    {count:goods}                     "3 workshops"; also participants, copies, items and units
    {count:has|have}                  the first if the fact is 1, and otherwise the second
    {size:,} {share:.1%}              any other format of Python's

A bare noun is always the noun, and a name with a format is always a fact: "{good:q} is {a_good}".
An item is what a bundle's size counts. A unit is a copy to be filled: a place, without a job.
"""

import string
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

from evenhand.model.vocabulary import GENERAL, Vocabulary, flag, option_of
from evenhand.model.wording import quote

Level = Literal["fault", "question", "note"]


@dataclass(frozen=True)
class Fix:
    """A remedy for a fault, or an answer to a question."""

    options: Mapping[str, Any]
    """Arguments of `load` or `allocate`. None takes one away; none at all leave things as read."""
    label: str = ""
    """The answer in a few words, for a button. Without one, the options speak for themselves."""


class Message(str):
    """A message. As a string, it is its sentence in the words of its `vocabulary`.

    Adding a string or a message to it gives a message, as `join` does. An f-string or a method of
    `str` gives a plain string, which can no longer be put into a job's words.
    """

    template: str
    remedy: str
    """A second template, which says how to make the fixes. The page has buttons instead."""
    facts: Mapping[str, Any]
    level: Level
    kind: str
    """A name such as "ranks-or-ratings", for code that must recognise the message. May be empty."""
    place: str
    cell: tuple[int, int] | None
    """Row and column, counted from 0, when the place is a cell of a table."""
    fixes: tuple[Fix, ...]
    vocabulary: Vocabulary

    def __new__(
        cls,
        template: str,
        /,
        *,
        remedy: str = "",
        level: Level = "fault",
        kind: str = "",
        place: str = "",
        cell: tuple[int, int] | None = None,
        fix: Mapping[str, Any] | None = None,
        fixes: Iterable[Fix] = (),
        vocabulary: Vocabulary = GENERAL,
        **facts: Any,
    ) -> "Message":
        """`fix` is short for a first `Fix` that has no label."""
        fixes = (Fix(fix), *fixes) if fix else tuple(fixes)
        sentence = _filled(_whole(template, remedy), facts, place, fixes, vocabulary)
        message = super().__new__(cls, sentence)
        message.template, message.remedy, message.facts = template, remedy, facts
        message.level, message.kind, message.vocabulary = level, kind, vocabulary
        message.place, message.cell, message.fixes = place, cell, fixes
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:
        return (self.template,), {**self.facts, **self._about(), "remedy": self.remedy}

    def _about(self) -> dict[str, Any]:
        names = "level", "kind", "place", "cell", "fixes", "vocabulary"
        return {name: getattr(self, name) for name in names}

    @property
    def fix(self) -> Mapping[str, Any] | None:
        """The options of the first fix."""
        return self.fixes[0].options if self.fixes else None

    def replaced(self, **changes: Any) -> "Message":
        """A copy with another level, kind, place, cell, fixes or facts."""
        details = {**self.facts, **self._about(), "remedy": self.remedy, **changes}
        return Message(self.template, **details)

    def without_remedy(self) -> "Message":
        """What is wrong or in doubt, for showing beside buttons that make the fixes."""
        inner = {k: v.without_remedy() for k, v in self.facts.items() if isinstance(v, Message)}
        return self.replaced(remedy="", **inner)

    def __add__(self, other: str) -> "Message":
        return join("", [self, other])

    def __radd__(self, other: str) -> "Message":
        return join("", [other, self])


def question(template: str, /, **details: Any) -> Message:
    """A doubt about what the input means. Its fixes are the possible answers."""
    return Message(template, level="question", **details)


def note(template: str, /, **details: Any) -> Message:
    """Something worth knowing that needs no answer."""
    return Message(template, level="note", **details)


def option(name: str) -> Message:
    """The name of an argument of `load` or `allocate`, as a place or a fact."""
    return Message("{" + flag(name) + "}")


def join(separator: str, parts: Iterable[str]) -> Message:
    """`separator.join(parts)` as a message, with the kind, place and fixes of the first one."""
    facts: dict[str, Any] = {f"part{index}": part for index, part in enumerate(parts)}
    first = next((part for part in facts.values() if isinstance(part, Message)), None)
    template = "{separator}".join("{" + name + "}" for name in facts)
    about = {} if first is None else first._about()
    return Message(template, separator=separator, **about, **facts)


def worded(text: str, vocabulary: Vocabulary) -> str:
    """A message in a vocabulary's words. A plain string stays as it is."""
    if not isinstance(text, Message):
        return text
    template = _whole(text.template, text.remedy)
    return _filled(template, text.facts, text.place, text.fixes, vocabulary)


def spoken(text: str, vocabulary: Vocabulary) -> str:
    """As `worded`, but a message stays a message."""
    return text.replaced(vocabulary=vocabulary) if isinstance(text, Message) else text


def renamed(text: str, old: str, new: str) -> str:
    """`text.replace(old, new)` for a user's text, such as a file's name. A message stays one."""
    if not isinstance(text, Message):
        return text.replace(old, new)
    facts = {**text.facts, "place": text.place}
    texts = {name: fact for name, fact in facts.items() if isinstance(fact, str)}
    return text.replaced(**{name: renamed(fact, old, new) for name, fact in texts.items()})


def kind_of(text: str) -> str:
    """The kind of a message. A plain string has none."""
    return text.kind if isinstance(text, Message) else ""


def fill(template: str, vocabulary: Vocabulary, /, **facts: Any) -> str:
    """A template in a vocabulary's words, for text that is shown at once."""
    return _filled(template, facts, "", (), vocabulary)


def _whole(template: str, remedy: str) -> str:
    return f"{template} {remedy}" if remedy else template


@cache
def _parsed(template: str) -> list[tuple[str, str | None, str]]:
    """Each stretch of literal text, with the name and the format of the placeholder after it."""
    return [(text, name, form or "") for text, name, form, _ in string.Formatter().parse(template)]


def _filled(
    template: str,
    facts: Mapping[str, Any],
    place: str,
    fixes: tuple[Fix, ...],
    vocabulary: Vocabulary,
) -> str:
    known = {"place": place, "fix": fixes[0] if fixes else None, **facts}
    parts = []
    for text, name, form in _parsed(template):
        parts.append(text)
        if name is None:
            continue
        if name.startswith("--"):
            spelled, _, value = name.partition(" ")
            parts.append(vocabulary.option(option_of(spelled), value))
        elif name.startswith("@"):
            parts.append(vocabulary.field(name[1:]))
        elif not form and name in vocabulary.words:
            parts.append(vocabulary.words[name])
        elif name in known:
            parts.append(_fact(known[name], form, vocabulary))
        else:  # {Name} is the fact `name` at the start of a sentence.
            said = _fact(known[name.lower()], form, vocabulary)
            parts.append(said[:1].upper() + said[1:])
    return "".join(parts)


def _fact(value: Any, form: str, vocabulary: Vocabulary) -> str:
    if isinstance(value, Fix):
        return vocabulary.instruction(value.options)
    if isinstance(value, Message):
        value = worded(value, vocabulary)
    if form == "q":
        return quote(value)
    if form in vocabulary.nouns:
        return vocabulary.nouns[form].counted(value)
    if "|" in form:
        one, _, many = form.partition("|")
        return one if value == 1 else many
    return format(value, form)
