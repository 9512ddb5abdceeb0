import copy
import pickle

from evenhand import InputError
from evenhand.jobs.catalogue import STOCK, WORKSHOPS
from evenhand.model.errors import Problem
from evenhand.model.messages import Fix, Message, join, option, question, worded
from evenhand.model.vocabulary import Vocabulary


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
