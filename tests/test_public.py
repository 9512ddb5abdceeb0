"""Everything that an earlier release made public still works. Additions pass; removals do not.

cases/public.json is what `surface` gave for release e67e42d, and cases/public-d942017.json for that
release, less the members and routes that their docs call private. Entries are never taken out.
"""

import dataclasses
import functools
import inspect
import json
import re
from importlib.resources import files

import pytest
import typer

import evenhand
import evenhand.paper
from evenhand.cli.app import _application
from evenhand.web.app import create_app

from support import CASES

RELEASES = {
    release: json.loads((CASES / file).read_text())
    for release, file in (("e67e42d", "public.json"), ("d942017", "public-d942017.json"))
}
each_release = pytest.mark.parametrize("released", RELEASES.values(), ids=list(RELEASES))
VALUES = {"g0": 5, "g1": 4, "g2": 1, "g3": 0}
ESTATE = {"a0": VALUES, "a1": VALUES}
UNEQUAL = {
    "goods": dict.fromkeys(VALUES, 1),
    "agents": {"a0": {"values": VALUES, "entitlement": 2}, "a1": {"values": VALUES}},
}
RULED = {
    "goods": dict.fromkeys(VALUES, 1),
    "credits": {"g0": 2},
    "groups": [{"name": "pair", "goods": ["g0", "g1"], "min": 1, "max": 1}],
    "quotas": [{"name": "size", "goods": ["g2"], "each": True, "min": 1, "or_none": True}],
    "agents": {
        "a0": {"values": VALUES, "min_goods": 5, "required": ["g2"], "max_credits": 9},
        "a1": {"values": {"g0": 1}, "min_credits": 1, "avoid": ["g3"], "forbidden": ["g2"]},
    },
}
RANKS = [["name", "Art", "Clay", "Drama"], ["Ann", 1, 2, 3], ["Bo", 3, 1, 2]]
FUNCTIONS = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (evenhand, evenhand.paper)
    for name in module.__all__
    if inspect.isfunction(getattr(module, name))
}


def arguments(function):
    for position, own in enumerate(inspect.signature(function).parameters.values()):
        default = "" if own.default is own.empty else f"={own.default!r}"
        place = "" if own.kind is own.KEYWORD_ONLY else f" at {position}"
        yield f"{own.name}{default}{place}"


def flags(command):
    positional = [own for own in command.params if own.param_type_name == "argument"]
    for own in command.params:
        if own in positional:
            yield f"argument {positional.index(own)}"
        else:
            yield from (f"{flag}={own.default!r}" for flag in own.opts)


def members(value):
    fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
    names = {*dir(value), *(field.name for field in fields)}
    return [name for name in names if not name.startswith("_")]


def paths(data, above=""):
    """The dotted path of every field, with the names of agents and goods as "*"."""
    if isinstance(data, list):
        for entry in data:
            yield from paths(entry, above)
    elif isinstance(data, dict):
        for key, entry in data.items():
            path = above + ("*" if key in VALUES or key in ESTATE else key)
            yield f"{path}={entry}" if key == "format" else path
            yield from paths(entry, f"{path}.")


def raised(function, *given):
    with pytest.raises(ValueError) as caught:
        function(*given)
    return caught.value


@functools.cache
def surface():
    instance, result = evenhand.load(ESTATE), evenhand.allocate(ESTATE)
    shares, market = evenhand.shares(ESTATE), evenhand.market(ESTATE)
    unfair = {"a1": ["g0", "g1", "g2", "g3"]}
    audit = evenhand.audit(ESTATE, {"a1": ["g0", "g1"]})
    refusal = raised(evenhand.load, {"goods": {"g0": -1}, "agents": {}})
    clash = raised(evenhand.allocate, RULED)
    nearest = evenhand.allocate(RULED, best_effort=True, keep={"a1": ["g3"]})
    objects = {
        "Instance": instance,
        "Result": result,
        "Outcome": result.agents["a0"],
        "Verification": evenhand.verify(instance, result),
        "Shares": shares,
        "AgentShares": shares["a0"],
        "MaximinShare": shares["a0"].mms,
        "AnyPriceShare": shares["a0"].aps,
        "Audit": audit,
        "Finding": audit.properties["ef1"],
        "Standing": audit.agents["a0"],
        "Welfare": audit.welfare,
        "Market": market,
        "Purchase": market.agents["a0"],
        "ConcaveExtension": evenhand.paper.concave_extension(ESTATE, "a0", {"g0": 0.5}),
        "MultilinearExtension": evenhand.paper.multilinear_extension(ESTATE, "a0", {"g0": 0.5}),
        "InputError": refusal,
        "VerificationError": raised(evenhand.verify, UNEQUAL, result),
        "ClashError": clash,
        "Problem": refusal.problems[0],
        "warning": evenhand.load(RANKS).warnings[0],
    }
    documents = {
        "instance": [instance.to_dict(), evenhand.load(UNEQUAL).to_dict()],
        "result": [result.to_dict(), evenhand.allocate(ESTATE, method="half-mms").to_dict()],
        "instance with rules": evenhand.load(RULED).to_dict(),
        "result with rules": nearest.to_dict(),
        "verification": [
            objects["Verification"].to_dict(),
            evenhand.verify(RULED, nearest).to_dict(),
        ],
        "fixes of a clash": [problem.fix for problem in clash.problems],
        "records": result.to_records(),
        "shares": shares.to_dict(),
        "audit": [
            audit.to_dict(),
            evenhand.audit(ESTATE, unfair, share="mms").to_dict(),
            evenhand.audit(ESTATE, {"a0": ["g0"], "a1": ["g0"]}).to_dict(),
        ],
        "market": market.to_dict(),
    }
    program = typer.main.get_command(_application([]))
    found = {
        "evenhand": evenhand.__all__,
        "evenhand.paper": evenhand.paper.__all__,
        **{name: arguments(function) for name, function in FUNCTIONS.items()},
        **{f"class {name}": members(value) for name, value in objects.items()},
        **{f"JSON {name}": paths(data) for name, data in documents.items()},
        "command": flags(program),
        **{f"command {name}": flags(own) for name, own in program.commands.items()},
        "routes": [rule.rule for rule in create_app().url_map.iter_rules()],
        "schemas": [file.name for file in (files("evenhand") / "schemas").iterdir()],
    }
    return {part: sorted(set(entries)) for part, entries in found.items()}


@each_release
def test_nothing_public_is_gone(released):
    now = dict(surface())
    for name in FUNCTIONS:  # An argument that had no default may gain one.
        now[name] = [*now[name], *(re.sub("=.* at ", " at ", entry) for entry in now[name])]
    gone = {part: sorted({*entries} - {*now.get(part, ())}) for part, entries in released.items()}
    assert {part: entries for part, entries in gone.items() if entries} == {}


@each_release
def test_new_arguments_are_optional(released):
    for name in FUNCTIONS.keys() & released.keys():
        added = set(arguments(FUNCTIONS[name])) - set(released[name])
        assert all("=" in argument for argument in added), name


def test_errors_are_value_errors():
    assert issubclass(evenhand.InputError, ValueError)
    assert issubclass(evenhand.VerificationError, ValueError)
    assert issubclass(evenhand.ClashError, evenhand.InputError)


def test_notes_and_warnings_are_strings_and_a_fix_is_arguments():
    instance = evenhand.load(RANKS)
    assert all(isinstance(note, str) for note in instance.notes)
    assert evenhand.load(RANKS, **instance.warnings[0].fix).digest == (
        evenhand.load(RANKS, ranks=True).digest
    )
