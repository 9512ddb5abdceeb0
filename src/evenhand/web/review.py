"""How the input was read, for the user to confirm before dividing."""

import itertools

from evenhand.model.instance import Instance
from evenhand.model.messages import fill
from evenhand.reports.html.rendering import render
from evenhand.reports.participant import Participant
from evenhand.reports.prose import Row, Table, fraction, named
from evenhand.reports.rule_words import personal_rules, stated_rules

SHOWN_ROWS = 200
SHOWN_GOODS = 12


def review_body(instance: Instance) -> str:
    words = instance.vocabulary
    rows = [_row(instance, index) for index in range(min(len(instance.agents), SHOWN_ROWS))]
    headers = fill("{Participant}", words), "Claim", "Limits", "Values, highest first"
    people = Table(headers, rows, ())
    if not any(limits for _, _, limits, _ in rows):
        people = people.without(2)
    rules = stated_rules(instance, words, SHOWN_ROWS)
    return render("review.html", "evenhand.web", instance=instance, people=people, rules=rules)


def _row(instance: Instance, index: int) -> Row:
    person = Participant(instance, index)
    shown = itertools.islice(person.steps, SHOWN_GOODS)
    values = [f"{person.good(good)}:\u00a0{person.worth(good)}" for good in shown]
    if len(person.steps) > SHOWN_GOODS:
        values.append(f"and {len(person.steps) - SHOWN_GOODS:,} more")
    listed = "\u00a0· ".join(values) or "nothing"
    if values and not person.separable:
        listed = f"Each by itself. {listed}"
    limits = "; ".join(personal_rules(instance, index, instance.vocabulary).values())
    return named(person.agent.name), fraction(person.agent.entitlement), limits, listed
