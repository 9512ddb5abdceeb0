"""The errors that users see, and safe ways to quote their text."""

import difflib
import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from evenhand.model.messages import Fix, Message, kind_of, spoken
from evenhand.model.vocabulary import Vocabulary
from evenhand.model.wording import quote as quote

SHOWN_PROBLEMS = 25

# Control characters and bidirectional overrides could rewrite a terminal's screen.
_UNSAFE = [*range(32), *range(127, 160), *range(0x2028, 0x202F), *range(0x2066, 0x206A)]
_ESCAPES = {code: ascii(chr(code))[1:-1] for code in [*_UNSAFE, *range(0xD800, 0xE000)]}


@dataclass(frozen=True)
class Problem:
    """What stops the work: a fault, or a question that must be answered first.

    `place` and `message` may each be a `Message`. What is not given is taken from the message.
    """

    place: str
    message: str
    cell: tuple[int, int] | None = None
    """Row and column, counted from 0, when the place is a cell of a table."""
    fix: Mapping[str, Any] | None = field(default=None, compare=False, repr=False)
    """The arguments of `load` or `allocate` that the remedy amounts to, if it is that simple."""

    def __post_init__(self) -> None:
        if isinstance(self.message, Message):
            for name in "place", "cell", "fix":
                object.__setattr__(self, name, getattr(self, name) or getattr(self.message, name))

    @property
    def kind(self) -> str:
        return kind_of(self.message)

    @property
    def is_question(self) -> bool:
        return isinstance(self.message, Message) and self.message.level == "question"

    @property
    def fixes(self) -> tuple[Fix, ...]:
        """Every remedy, or every answer. The first is `fix`."""
        stated = self.message.fixes if isinstance(self.message, Message) else ()
        if not self.fix:
            return stated
        return Fix(self.fix, stated[0].label if stated else ""), *stated[1:]

    def worded(self, vocabulary: Vocabulary) -> str:
        """The place and the message, safe for a terminal."""
        return str(self.in_words(vocabulary))

    def in_words(self, vocabulary: Vocabulary) -> "Problem":
        place, message = spoken(self.place, vocabulary), spoken(self.message, vocabulary)
        return replace(self, place=place, message=message)

    def __str__(self) -> str:
        return printable(f"{self.place}: {self.message}" if self.place else str(self.message))


class _ProblemsError(ValueError):
    def __init__(self, *problems: Problem | str) -> None:
        super().__init__(*problems)
        self.problems = tuple(Problem("", p) if isinstance(p, str) else p for p in problems)

    def in_words(self, vocabulary: Vocabulary) -> Self:
        """Puts the problems into a job's words, and returns the error."""
        self.problems = tuple(problem.in_words(vocabulary) for problem in self.problems)
        return self

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:SHOWN_PROBLEMS]]
        if len(self.problems) > SHOWN_PROBLEMS:
            lines.append(f"... and {len(self.problems) - SHOWN_PROBLEMS:,} more")
        return "\n".join(lines)


class InputError(_ProblemsError):
    """The input or an option cannot be used. `problems` lists every fault found."""


class ClashError(InputError):
    """The rules cannot all hold. `problems` names some that clash, and the least change."""


class VerificationError(_ProblemsError):
    """A result does not hold for its instance. `problems` lists every false claim found."""


def printable(text: str) -> str:
    """`text` with anything that a terminal would obey written as an escape."""
    return text if text.isprintable() else text.translate(_ESCAPES)


def suggest(word: object, known: Iterable[str]) -> str:
    """' Did you mean "x"?' if one of `known` is close to `word`, else nothing."""
    folded = {name.casefold(): name for name in itertools.islice(known, 5000)}
    close = difflib.get_close_matches(str(word)[:200].casefold(), folded, n=1, cutoff=0.7)
    return f" Did you mean {quote(folded[close[0]])}?" if close else ""
