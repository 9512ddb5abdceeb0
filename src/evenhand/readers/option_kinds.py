"""What an option is, and how a value of each kind is checked, written as text and read back."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from evenhand.model.errors import InputError, Problem
from evenhand.model.messages import Message, option
from evenhand.model.sizes import MAX_COPIES
from evenhand.model.vocabulary import flag
from evenhand.readers.fields import Fields
from evenhand.readers.names import key_of

Kind = Literal["tick", "whole", "number", "text", "lines", "choice", "file"]
Panel = Literal["rules", "reading"]

_TICKS = {
    **dict.fromkeys(("yes", "on", "true", "1", "x"), True),
    **dict.fromkeys(("no", "off", "false", "0"), False),
}


@dataclass(frozen=True)
class Option:
    """An argument of `load`. It is also a flag, a control on the page and a row of the settings."""

    kind: Kind
    panel: Panel
    """Options about supply and rules apply to every kind of input, and the others to tables."""
    help: str
    label: str
    """For the page. Here and in `choices`, {good}, {Copies} and the like are the job's words."""
    metavar: str | None = None
    hint: str = ""
    """What an empty control shows."""
    choices: Mapping[str, str] = field(default_factory=dict)
    """The label of each possible value."""
    most: int = MAX_COPIES
    """The limit on a whole number."""
    can_be_off: bool = False
    """Whether a job may set this tick, so that False says more than leaving it out."""
    check: Callable[[Any, Fields], Any] | None = None
    """Takes the place of the check that goes with its kind."""
    name: str = ""

    @property
    def flag(self) -> str:
        return flag(self.name)

    @property
    def place(self) -> Message:
        return option(self.name)

    def checked(self, given: Any, faults: Fields) -> Any:
        """`given` in the form that the readers use. None stands for an option that says nothing."""
        if given is None or self.kind == "file":
            return given
        if self.check:
            return self.check(given, faults)
        if self.kind == "whole":
            return faults.whole(given, self.place, self.most)
        if self.kind == "number":
            return faults.number(given, self.place)
        if self.kind == "lines":
            return several(given) or None
        if self.kind == "tick":
            if not isinstance(given, bool):
                faults.reject(self.place, given, "is not True or False. Give one.")
            return given if given is True or self.can_be_off else None
        if self.choices and str(given) not in self.choices:
            known = ", ".join(self.choices)
            faults.reject(self.place, str(given), "is not known. Choose {known}.", known=known)
        return str(given)

    def written(self, given: Any) -> str:
        """An argument as the text of a control or of a cell. `parsed` reads it back."""
        if isinstance(given, bool):
            return "yes" if given else "no"
        if isinstance(given, Mapping):
            given = [f"{key}={value}" for key, value in given.items()]
        if isinstance(given, list | tuple):
            return ("\n" if self.kind == "lines" else ",").join(map(str, given))
        if isinstance(given, float):
            return str(given).removesuffix(".0")
        return "" if given is None else str(given)

    def parsed(self, text: str) -> Any:
        """The argument that someone's text stands for, or None if it is empty."""
        text = text.strip()
        if not text:
            return None
        if self.kind == "lines":
            return [line for line in text.splitlines() if line.strip()]
        if self.kind == "tick":
            if key_of(text) not in _TICKS:
                raise self._unreadable(text, "yes or no. Write one")
            return _TICKS[key_of(text)]
        if self.kind == "whole":
            if not (text.isdecimal() and len(text) < 100):
                raise self._unreadable(text, "a whole number. Write one in digits")
            return int(text)
        if self.kind == "number":
            if not re.fullmatch(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", text):
                raise self._unreadable(text, "a number. Write one in digits")
            return float(text.replace(",", "."))
        return text

    def _unreadable(self, text: str, wanted: str) -> InputError:
        message = Message("{text:q} is not {wanted}, or leave it out.", text=text, wanted=wanted)
        return InputError(Problem(self.place, message))


def several(given: Any) -> tuple[str, ...]:
    """The texts of a repeatable option, which may also be given just one."""
    if isinstance(given, Iterable) and not isinstance(given, str):
        return tuple(map(str, given))
    return (str(given),)
