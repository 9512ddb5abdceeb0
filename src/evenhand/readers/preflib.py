"""PrefLib's files of orders (.soc, .soi, .toc, .toi) and of categories (.cat)."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from evenhand.model.messages import note, option
from evenhand.model.sizes import MAX_AGENTS, MAX_GOODS, MAX_VALUES
from evenhand.readers.draft import Draft, borda_note, read_note
from evenhand.readers.fields import Fields
from evenhand.readers.names import key_in, key_of, some, text_of, tidy
from evenhand.readers.options import FORBIDDEN, PAIR_RULES, SUPPLY, Options, scale_text
from evenhand.readers.questions import refusal
from evenhand.readers.size_checks import check_limit

KINDS = ("soc", "soi", "toc", "toi", "cat")

_ID = "[0-9]{1,12}"
_TIER = re.compile(rf"\{{([^{{}}]*)\}}|({_ID})")
_BODY = re.compile(rf"(?:(?:{_ID}|\{{(?:{_ID}(?:,{_ID})*+)?\}})(?:,|\Z))*+")
_FIELD = re.compile(r"# ?([A-Za-z ]+?)(?: ([0-9]{1,12}))? ?:(.*)")

Ballot = tuple[int, list[list[int]]]
"""How many voters cast it, and its alternatives by rank or by category."""


def is_preflib(text: str, name: str) -> bool:
    declared = re.search(r"^#\s*(DATA TYPE|NUMBER ALTERNATIVES)\s*:", text[:5000], re.M | re.I)
    return declared is not None or name.lower().endswith(tuple(f".{kind}" for kind in KINDS))


def read_preflib(
    text: str, name: str, options: Options, usable: Sequence[str], known: Mapping[str, float | str]
) -> Draft:
    """`usable` are the options that have been put to use already, and `known` is a job's scale."""
    file = _File(text, name)
    meanings = ["scale"] if file.kind == "cat" else ["ranks"]
    if options.ranked != (file.kind == "cat"):
        meanings.append("answers")
    options.allow_only(f"a PrefLib .{file.kind} file", *SUPPLY, *usable, "ignore", *meanings)
    goods = file.goods()
    ballots = file.ballots(goods)
    notes: list[str] = []
    deepest = None
    if file.kind == "cat":
        worths, missing = _category_worths(file, options.scale, known, notes)
    else:
        deepest = max((len(tiers) for count, tiers in ballots if count), default=0)
        worths, missing = list(range(deepest, 0, -1)), 0
        notes.append(borda_note(deepest))
        if file.kind in ("toc", "toi"):
            notes.append(note("Tied {goods} share a rank."))

    agents: dict[str, Any] = {}
    for count, tiers in ballots:
        given = {j: worth for worth, tier in zip(worths, tiers, strict=False) for j in tier}
        if missing:
            given = {j: given.get(j, missing) for j in goods}
        agent: dict[str, Any] = {"values": {}}
        for j, worth in given.items():
            if worth in PAIR_RULES:
                agent.setdefault(worth, []).append(goods[j])
            else:
                agent["values"][goods[j]] = worth
        agents.update({f"Voter {len(agents) + n}": agent for n in range(1, count + 1)})
    for voter in dict.fromkeys(key_of(voter).capitalize() for voter in options.ignore or ()):
        if agents.pop(voter, None) is None:
            file.reject(option("ignore"), voter, 'is not a voter. Name one such as "Voter 1".')
        notes.append(note("Ignored the answers of {name:q}.", name=voter))
    file.finish()
    how = f"as PrefLib .{file.kind}, numbering voters in order"
    notes.insert(0, read_note(len(agents), len(goods), name, how))
    draft = Draft(name, dict.fromkeys(goods.values()), agents, one_copy=True, notes=notes)
    draft.deepest_rank, draft.is_table = deepest, True
    return draft


def _category_worths(
    file: "_File", scale: Mapping[str, Any] | None, known: Mapping[str, Any], notes: list[str]
) -> tuple[list[Any], Any]:
    """The worth of each category, and that of an alternative in none."""
    names = file.categories
    keys = [key_in(name, scale or {}) or key_of(name) for name in names]
    by_place = {key: float(len(keys) - place) for place, key in enumerate(keys, 1)}
    worths: list[Any] = [float(worth) for worth in reversed(range(len(names)))]
    missing: Any = FORBIDDEN
    if scale:
        if unnamed := [key for key in keys if key not in scale and key not in known]:
            fix = {"scale": scale_text({key: scale.get(key, by_place[key]) for key in keys})}
            template = "gives no worth for {names}. To name every category, {fix}"
            raise refusal(option("scale"), template, names=some(unnamed), fix=fix)
        worths = [scale[key] if key in scale else known[key] for key in keys]
        missing = missing if "conflict" in keys else scale.get("conflict", missing)
        if unused := [key for key in scale if key not in (*keys, "conflict")]:
            notes.append(
                note("No category is called {names}, which {--scale} names.", names=some(unused))
            )
    elif known.get("conflict") and "conflict" in keys:
        worths[keys.index("conflict")] = known["conflict"]
    stated = ", ".join(f"{name}={text_of(w)}" for name, w in zip(names, worths, strict=True))
    template = "Scale: {stated}. {A_good} in none of a voter's categories: {missing}."
    notes.append(note(template, stated=stated, missing=text_of(missing)))
    return worths, missing


class _File(Fields):
    def __init__(self, text: str, name: str) -> None:
        super().__init__()
        self.place = name
        self.fields: dict[str, str] = {}
        self.names: dict[str, dict[int, str]] = {"ALTERNATIVE NAME": {}, "CATEGORY NAME": {}}
        self.lines: list[tuple[int, str]] = []
        for number, line in _lines(text):
            if not line.startswith("#"):
                self.lines.append((number, line))
            elif match := _FIELD.fullmatch(tidy(line)):
                self._field(match[1].upper(), match[2], match[3].strip(), number)
        self.kind = self.fields.get("DATA TYPE", name.rpartition(".")[2]).lower()
        if self.kind not in KINDS:
            template = "is no PrefLib type of preferences. Give one of {kinds} under # DATA TYPE."
            self.reject(name, self.kind, template, kinds=", ".join(KINDS))
        self.categories = list(self._listed("CATEGORY NAME", "NUMBER CATEGORIES").values())
        if self.kind == "cat" and not self.categories:
            self.complain('names no categories. Add lines such as "# CATEGORY NAME 1: Yes".')
        self.finish()

    def complain(self, template: str, line: int | None = None, **facts: Any) -> None:
        place = self.place if line is None else f"{self.place}, line {line}"
        self.say(place, template, **facts)

    def _field(self, key: str, index: str | None, value: str, line: int) -> None:
        if index is None:
            self.fields[key] = value
        elif self.names.get(key, {}).setdefault(int(index), value) != value:
            self.complain("{key} {index} is given twice. Keep one.", line, key=key, index=index)

    def _stated(self, key: str) -> int | None:
        if key in self.fields and not re.fullmatch("[0-9]{1,30}", self.fields[key]):
            self.complain(
                "{key} is {given:q}. Give a whole number.", key=key, given=self.fields[key]
            )
            self.finish()
        return int(self.fields[key]) if key in self.fields else None

    def _listed(self, key: str, count_key: str) -> dict[int, str]:
        """The names under `key` by number. Those without a name go by their number."""
        names, stated = self.names[key], self._stated(count_key)
        check_limit(max(stated or 0, len(names)), MAX_GOODS, count_key[7:].lower(), self.place)
        if stated is not None and len(names) != stated:
            if not names.keys() <= set(range(1, stated + 1)):
                template = "{key} is {stated}, but {named} are named. Correct one."
                self.complain(template, key=count_key, stated=stated, named=len(names))
            names = {index: names.get(index, "") for index in range(1, stated + 1)}
        return {index: names[index] or str(index) for index in sorted(names)}

    def goods(self) -> dict[int, str]:
        names = self._listed("ALTERNATIVE NAME", "NUMBER ALTERNATIVES")
        uses = Counter(names.values())
        goods = {j: name if uses[name] == 1 else f"{name} ({j})" for j, name in names.items()}
        if not goods:
            self.complain(
                'names no alternatives. It needs lines such as "# ALTERNATIVE NAME 1: Algebra", '
                "as PrefLib's files have had since 2022."
            )
        elif len(set(goods.values())) < len(goods):
            self.reject(self.place, uses.most_common(1)[0][0], "is named twice. Rename one.")
        self.finish()
        return goods

    def ballots(self, goods: dict[int, str]) -> list[Ballot]:
        """Every ballot, counted against the limits before any is parsed or repeated."""
        counted = []
        for number, line in self.lines:
            count, colon, body = (part.strip() for part in line.partition(":"))
            if colon and re.fullmatch("[0-9]{1,30}", count):
                counted.append((number, int(count), body))
            else:
                self.complain(
                    '{text:q} is not a ballot. Write one such as "3: 1,{{2,4}},3".',
                    number,
                    text=line,
                )
        voters = sum(count for _, count, _ in counted)
        check_limit(voters, MAX_AGENTS, "participants", self.place)
        listed = sum(max(count, 1) * (body.count(",") + 1) for _, count, body in counted)
        values = max(voters, len(counted)) * len(goods) if self.kind == "cat" else listed
        check_limit(values, MAX_VALUES, "values", self.place)
        if not self.problems and self._stated("NUMBER VOTERS") not in (None, voters):
            template = (
                "NUMBER VOTERS is {stated}, but the ballots add up to {count:,}. Is the file whole?"
            )
            self.complain(
                template + " If so, correct that line.",
                stated=self.fields["NUMBER VOTERS"],
                count=voters,
            )
        ballots = [(count, self._tiers(body, goods, line)) for line, count, body in counted]
        self.finish()
        return ballots

    def _tiers(self, body: str, goods: dict[int, str], line: int) -> list[list[int]]:
        compact = "".join(body.split())
        if not _BODY.fullmatch(compact) or re.search(r"\d\s+\d", body):
            self.complain(
                '{text:q} is not an order. Write one such as "1,{{2,4}},3".', line, text=body
            )
            return []
        found = (tied or alone for tied, alone in _TIER.findall(compact))
        tiers = [list(map(int, tier.split(","))) if tier else [] for tier in found]
        uses = Counter(j for tier in tiers for j in tier)
        for j in (j for j in uses if uses[j] > 1 or j not in goods):
            what = "is listed twice" if j in goods else "is not named in the header"
            self.complain(
                "alternative {number} {what}. Correct the ballot.", line, number=j, what=what
            )
        if self.kind == "cat" and len(tiers) != len(self.categories):
            template = "{text:q} has {count} categories, not {all}. Write an empty one as {{}}."
            self.complain(template, line, text=body, count=len(tiers), all=len(self.categories))
        if self.kind in ("soc", "toc") and len(uses) < len(goods):
            template = "{text:q} ranks {count} of {all}. Complete it, or use DATA TYPE {other}."
            self.complain(
                template,
                line,
                text=body,
                count=len(uses),
                all=len(goods),
                other=self.kind[:2] + "i",
            )
        return tiers if self.kind == "cat" else [tier for tier in tiers if tier]


def _lines(text: str) -> Iterator[tuple[int, str]]:
    lines = enumerate(map(str.strip, re.split(r"\r\n|\r|\n", text)), 1)
    return ((number, line) for number, line in lines if line)
