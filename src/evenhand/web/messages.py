"""The library's messages as the page shows them: in the job's words, and with no flags."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from evenhand.model.errors import Problem, printable
from evenhand.model.vocabulary import Noun, Vocabulary
from evenhand.readers.advice import flag
from evenhand.web.controls import CONTROLS, ROLES, controls_of
from evenhand.web.presets import PRESETS, Preset

Message = dict[str, Any]
"""For the script: `message`, and perhaps `place`, `cell`, `fixes` and `blocks`."""

_NAMES = {flag(name): name for name in CONTROLS}
_TICKS = "|".join(key for key, name in _NAMES.items() if CONTROLS[name].kind == "tick")
_CHOICES = "|".join(value for own in CONTROLS.values() for value in own.choices if value)
_OPTION = re.compile(
    r'(?P<least>(?:the min of )?the quota "minimum of (?P<number>\d+)")'
    r'|(?P<aside> \("\w+" in JSON\))'
    r'|"[^"]*"|“[^”]*”'  # A user's own text and a control's label stay as they are.
    r"|(?<![^\s(])(?P<count>(?:most|least|exactly) [\d,]+ )?"
    r"(?P<noun>(?:[Aa] )?(?:[Pp]articipant|[Gg]ood)s?)(?=[,.:;)]?(?:\s|$))"
    r"|\b(?P<field>(?:min|max)_(?:goods|copies|credits))\b"
    r"|(?:\b(?P<verb>[Aa]dd|[Gg]ive|[Uu]se|[Pp]ass|[Tt]ry) )?(?<![\w-])"
    rf"(?:(?P<tick>{_TICKS})(?![\w-])|(?P<flag>--[a-z]+(?:-[a-z]+)*)(?: (?:"
    r"(?P<blank>N|S|FILE|NAME|RESULT|NAME=ROLE)\b"
    rf'|(?P<value>"[^"]*"|(?:{_CHOICES}|all|auto|aps|[A-Z]{{1,2}}|\S*[\d=:]\w*)(?![\w-]))))?)'
)


class Voice:
    """Speaks in one job's words."""

    def __init__(self, preset: Preset = PRESETS["general"]) -> None:
        self.preset, self.controls = preset, controls_of(preset)

    def label(self, name: str) -> str:
        """The script makes a way to the control of a label in these quotation marks."""
        return f"“{self.controls[name].label}”"

    @property
    def words(self) -> Vocabulary:
        """For the reports."""
        nouns = self.preset.participant, self.preset.good, self.preset.copy
        person, good, copy = (Noun(one, many, article) for article, one, many in nouns)
        item = good if self.preset.one_of_each else copy
        return Vocabulary(person, good, copy, item, points_to_options=False)

    def spoken(self, text: str) -> str:
        end, verb = -2, ""

        def option(found: re.Match[str]) -> str:
            """Options that follow each other are parts of one remedy, and share its verb."""
            nonlocal end, verb
            name = _NAMES.get(found["tick"] or found["flag"])
            if name is None:
                return self._term(found)
            follows = found.start() == end + 1
            end, verb = found.end(), found["verb"] or verb.lower() * follows
            instead, said = self._option(name, found["value"], bool(verb))
            instead = instead.capitalize() if verb.istitle() else instead
            return "and " * follows + f"{instead} " * bool(verb) + said

        return printable(_OPTION.sub(option, text))

    def _term(self, found: re.Match[str]) -> str:
        """One of the library's own terms, as this job has it."""
        if noun := found["noun"]:
            if found["count"] and not self.preset.one_of_each:  # A bundle's size counts copies.
                noun = noun.replace("goods", "copies").replace("good", "copy")
            return (found["count"] or "") + self.preset.words.get(noun.replace(" ", "_"), noun)
        if found["least"]:
            return "the minimum" + f" of {found['number']}" * found[0].startswith("the quota")
        if found["field"]:
            return self.label(found["field"])
        return "" if found["aside"] else "This download" if found[0] == "--export" else found[0]

    def _option(self, name: str, value: str | None, is_order: bool) -> tuple[str, str]:
        """The verb for using a control, and what follows it."""
        control, label = self.controls[name], self.label(name)
        if not value or control.kind == "file":
            return "choose" if control.kind == "tick" else "use", label
        if name == "roles" and "=" in value:
            column, _, role = value.strip('"').rpartition("=")
            return "take", f'"{column}" as “{self._role(role)}”'
        if name == "ignore":
            return "put", f"{value} under {label}"
        if control.choices:
            value = f"“{control.choices.get(_own(value), value)}”"
        return "set", f"{label} {'to' if is_order else 'set to'} {value}"

    def _role(self, role: str) -> str:
        return self.preset.say(ROLES[role]) if role in ROLES else role

    def fix(self, arguments: Mapping[str, Any], now: Mapping[str, str]) -> dict[str, Any] | None:
        """A button that sets the controls, which hold `now`, to these arguments of the library."""
        if not arguments.keys() <= CONTROLS.keys():
            return None
        fields = {name: _field(name, given) for name, given in arguments.items()}
        label = "; ".join(
            self._change(name, own, now.get(name, "")) for name, own in fields.items()
        )
        parts = {
            name: bool(fields.pop(name)) for name in ("goods", "pairs", "keep") if name in fields
        }
        if fields.keys() & {"min_goods", "max_goods"}:
            fields["even_loads"] = ""
        return {"label": printable(label), "options": fields, "parts": parts}

    def _change(self, name: str, text: str, before: str) -> str:
        control = self.controls[name]
        added = [line for line in text.splitlines() if line not in before.splitlines()]
        if control.kind == "choice":
            return f"{control.label}: {control.choices.get(text, text)}"
        if name == "keep":
            return "Divide afresh"
        if not text:
            return f"Do without {self.label(name)}"
        if control.kind == "file":
            return f"Take the {name} from this file too"
        if name == "ignore":
            return f"Leave out {', '.join(added)}"
        if name == "roles":
            pairs = (line.rpartition("=") for line in added)
            return "; ".join(f"Take {key} as “{self._role(role)}”" for key, _, role in pairs)
        return control.label if control.kind == "tick" else f"{control.label}: {text}"

    def message(self, problem: Problem | str, now: Mapping[str, str]) -> Message:
        arguments = getattr(problem, "fix", None)
        own = Problem("", problem) if isinstance(problem, str) else problem
        fix = self.fix(arguments, now) if arguments else None
        return {
            "place": self.spoken(own.place),
            "message": self.spoken(own.message),
            "cell": own.cell,
            "fixes": [fix] if fix else [],
        }


def _own(value: str) -> str:
    """A choice as its control holds it: the default is empty."""
    return "" if value in ("auto", "aps") else value


def _field(name: str, given: Any) -> str:
    if given is None or isinstance(given, bool):
        return "on" if given else ""
    if isinstance(given, Mapping):
        given = [f"{key}={own}" for key, own in given.items()]
    if isinstance(given, list | tuple):
        return ("\n" if CONTROLS[name].kind == "lines" else ",").join(map(str, given))
    return _own(str(given)) if CONTROLS[name].kind == "choice" else str(given)


def described(
    problems: Iterable[Problem | str], voice: Voice | None = None, now: Mapping[str, str] = {}
) -> dict[str, list[Message]]:
    voice = voice or Voice()
    return {"problems": [voice.message(problem, now) for problem in problems]}
