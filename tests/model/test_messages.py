import ast
import copy
import pickle
import string
from pathlib import Path

import evenhand
from evenhand import InputError
from evenhand.jobs.catalogue import STOCK, WORKSHOPS
from evenhand.model.errors import Problem
from evenhand.model.messages import Fix, Message, join, option, question, worded
from evenhand.model.vocabulary import GENERAL, Vocabulary


class Labels(Vocabulary):
    def option(self, name, value=""):
        return f"<{name}>"

    def instruction(self, options):
        return f"set {sorted(options)}"


def test_a_message_is_its_general_sentence_and_takes_a_jobs_words():
    message = Message("{Good:q} is {a_good}: {n:copies} {n:is|are} {n:items}.", good="Art", n=2)
    assert message == '"Art" is a good: 2 copies are 2 goods.'
    assert worded(message, WORKSHOPS.vocabulary) == '"Art" is a workshop: 2 places are 2 workshops.'
    assert worded(message, STOCK.vocabulary) == '"Art" is a product: 2 units are 2 units.'


def test_options_and_fixes_are_worded_by_whoever_shows_them():
    message = Message("See {--max-goods N}. {Fix}.", fix={"sheet": None, "ranks": True})
    assert message == "See --max-goods N. Leave out --sheet and add --ranks."
    assert worded(message, Labels()) == "See <max_goods>. Set ['ranks', 'sheet']."
    assert Problem(option("roles"), "is odd.").worded(Labels()) == "<roles>: is odd."


def test_users_text_is_never_reworded():
    name = "{good} --max-goods {0} participant"
    message = join(" ", [name, Message("{name} is {a_good}", name=name)]) + name
    assert worded(message, STOCK.vocabulary) == f"{name} {name} is a product{name}"


def test_a_question_survives_adding_copying_and_pickling():
    answers = Fix({"answers": "rank"}, Message("a {good}'s rank")), Fix({"answers": "worth"})
    asked = "Well. " + question("Which {good}?", kind="k", place="here", cell=(1, 2), fixes=answers)
    error = pickle.loads(pickle.dumps(copy.deepcopy(InputError(asked))))
    (problem,) = error.problems
    assert (problem.kind, problem.cell, problem.is_question) == ("k", (1, 2), True)
    assert (problem.fix, problem.fixes) == ({"answers": "rank"}, answers)
    assert problem.worded(STOCK.vocabulary) == "here: Well. Which product?"


def test_a_remedy_can_be_left_to_buttons():
    asked = question("Are these ranks?", remedy="If so, {fix}.", fix={"ranks": True}) + " Well?"
    assert pickle.loads(pickle.dumps(asked)) == "Are these ranks? If so, add --ranks. Well?"
    assert asked.without_remedy() == "Are these ranks? Well?"


def literal_messages():
    """Each call in the source that makes a message, with its templates and the facts given."""
    for path in sorted(Path(evenhand.__file__).parent.rglob("*.py")):
        for call in ast.walk(ast.parse(path.read_text("utf-8"))):
            maker = getattr(getattr(call, "func", None), "id", None)
            if maker in ("Message", "question", "note", "fill") and call.args:
                given = {keyword.arg: keyword.value for keyword in call.keywords}
                templates = filter(None, [call.args[0], given.get("remedy")])
                yield f"{path.name}:{call.lineno}", list(templates), set(given)


def test_every_template_in_the_source_can_be_filled():
    """Many are used only for rare faults, where a mistake in one would become a traceback."""
    faults = []
    for where, templates, given in literal_messages():
        if any(isinstance(template, ast.JoinedStr) for template in templates):
            faults.append((where, "an f-string lets users' text into the template"))
        if None in given or not all(isinstance(t, ast.Constant) for t in templates):
            continue
        text = " ".join(template.value for template in templates)
        fields = [(name, form) for _, name, form, _ in string.Formatter().parse(text) if name]
        facts = {name for name, form in fields if form or name not in GENERAL.words}
        facts = {name.lower() for name in facts if not name.startswith(("--", "@"))}
        known = given | {"place"} | ({"fix"} if "fixes" in given else set())
        faults += [(where, f"{name} is not given") for name in facts - known]
        faults += [(where, f"{name} is a noun") for name in given & GENERAL.words.keys() - facts]
    assert faults == []
