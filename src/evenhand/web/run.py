"""A submission as files and arguments. The page and the command that it shows both run on these."""

import re
import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from evenhand.api.load import load
from evenhand.model.errors import InputError
from evenhand.model.instance import Instance
from evenhand.model.sizes import NO_LIMIT
from evenhand.readers.advice import flag
from evenhand.readers.document import Document
from evenhand.readers.files.json_text import to_json
from evenhand.readers.files.source import Upload
from evenhand.readers.files.workbook import is_workbook
from evenhand.readers.load import understand
from evenhand.readers.understanding import Understanding
from evenhand.web.controls import CONTROLS
from evenhand.web.derived import even_loads, stated_pairs, unchosen_pairs, with_loads
from evenhand.web.edited import as_csv, restated, with_rows
from evenhand.web.submission import Submission

READING = ("ranks", *(name for name, control in CONTROLS.items() if control.panel == "reading"))
RULES = ("copies", "fill", "may_close", "min_goods", "max_goods", "max_copies")
CREDITS = ("min_credits", "max_credits")
LOADS = ("min_goods", "max_goods")
DIVIDING = ("method", "share", "seed", "give_all", "best_effort")

GOODS_NAME = "the table of goods"
_PLAIN_NAME = re.compile(r"\w[\w .()-]*\.\w+")
_TAKEN = ("result.json", "command.txt")


@dataclass(frozen=True)
class Run:
    source: Document
    reading: dict[str, Any]
    """The arguments of `load`."""
    dividing: dict[str, Any] = field(default_factory=dict)
    """Those of `allocate`."""
    loads: tuple[int, int] | None = None
    """The even loads, if they were worked out."""
    order: Sequence[str] = ()
    """The goods in the organiser's own order, as far as there is one."""
    whole: Instance | None = None
    """The instance, where no arguments can state it."""

    def for_command(self, dividing: dict[str, Any]) -> "Run":
        if self.whole is None:
            return replace(self, dividing=dividing)
        file = Upload("instance.json", to_json(self.whole.to_dict()).encode())
        return Run(Document(file), {}, dividing, order=self.order)

    def adding(self, **arguments: Any) -> "Run":
        return replace(self, reading=self.reading | arguments)

    def understand(self) -> Understanding:
        return understand(self.source, **self.reading)

    def files(self) -> dict[str, tuple[str, Upload]]:
        """By the argument that takes it, each file with a name that is safe in any folder."""
        files: dict[str, tuple[str, Upload]] = {}
        for part, file in {"wishes": self.source.upload, **self.reading, **self.dividing}.items():
            if isinstance(file, Upload):
                name, taken = file.name, (*_TAKEN, *(own.lower() for own, _ in files.values()))
                if not _PLAIN_NAME.fullmatch(name) or name.lower() in taken:
                    ending = re.search(r"\.\w{1,5}$", name, re.ASCII)
                    name = part + (
                        ending[0] if ending else ".xlsx" if is_workbook(file) else ".csv"
                    )
                    name = "_" * sum(own.endswith(name) for own in taken) + name
                files[part] = name, file
        return files

    def command(self) -> str:
        names = {part: name for part, (name, _) in self.files().items()}
        words = ["evenhand", "allocate", names.pop("wishes")]
        for name, given in (self.reading | self.dividing | names).items():
            words += _option(name, given)
        return " ".join(map(_quoted, [*words, "-o", "result.json"]))


def _option(name: str, given: Any) -> Iterator[str]:
    for own in given if isinstance(given, list) else [given]:
        yield flag(name)
        if own is not True:
            yield str(own).removesuffix(".0") if isinstance(own, float) else str(own)


def _quoted(word: str) -> str:
    """In double quotes where that is safe, since Windows knows no others."""
    quoted = shlex.quote(word)
    return quoted if quoted == word or re.search(r'["$`\\!]', word) else f'"{word}"'


def wishes_of(submission: Submission) -> Run:
    """The run of the wishes alone, without goods and rules."""
    file, reading = submission.document, submission.arguments(*READING)
    if (rows := submission.typed("table")) is not None:
        file = Document(with_rows(file, reading.get("sheet"), rows))
        if not submission.files.keys() & {"goods", "pairs"}:
            reading.pop("encoding", None)
    if file is None:
        raise InputError("There is nothing to read yet. Type a table, or choose a file.")
    return Run(file, reading)


def stated(submission: Submission, wishes: Run, goods: list[list[str]] | None) -> Run:
    """`wishes` with the goods, the rules and the changes that were stated."""
    run = wishes
    removed = [name for row in submission.typed("removed") or () for name in row]
    if goods and run.source.kind in (("json", "preflib") if removed else ("json",)):
        data = load(run.source, **run.reading).to_dict()
        run = Run(Document(restated(data, removed)), {})
    elif removed:
        run = run.adding(ignore=[*run.reading.get("ignore", ()), *removed])
    files = {
        part: submission.files[part] for part in ("goods", "pairs") if part in submission.files
    }
    if goods:
        files["goods"] = as_csv(GOODS_NAME, goods)
    return run.adding(**files, **submission.arguments(*RULES, *CREDITS))


def _pairs(submission: Submission, run: Run, instance: Instance) -> list[list[str]]:
    """The pairs that the page adds. They then take in those of an uploaded file."""
    pairs = submission.typed("pairs_table") or []
    own = {tuple(row[:2]) for row in pairs}
    if submission.text("only_chosen"):
        pairs += [row for row in unchosen_pairs(instance) if tuple(row[:2]) not in own]
    if pairs and "pairs" in run.reading:
        pairs += [row for row in stated_pairs(instance) if tuple(row[:2]) not in own]
    return pairs


def completed(submission: Submission, run: Run, seen: Understanding) -> tuple[Run, Understanding]:
    """`run` with what follows from its instance, and how that reads."""
    if (instance := seen.instance) is None:
        return run, seen
    added: dict[str, Any] = {}
    if pairs := _pairs(submission, run, instance):
        added["pairs"] = as_csv("the rules for pairs", [["participant", "good", "rule"], *pairs])
    is_even = submission.text("even_loads") and not run.reading.keys() & set(LOADS)
    loads = even_loads(instance) if is_even else None
    some_differ = instance.rules.min_goods.any() or (instance.max_goods < NO_LIMIT).any()
    if loads and not some_differ:
        added |= zip(LOADS, loads, strict=True)
    run = replace(run.adding(**added), loads=loads)
    seen = run.understand() if added else seen
    if loads and some_differ and seen.instance:
        seen.instance = with_loads(seen.instance, *loads)
        run = replace(run, whole=seen.instance)
    return run, seen
