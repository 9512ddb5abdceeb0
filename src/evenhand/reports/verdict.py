"""The one verdict on a result: the worst true fact first, and then what was achieved."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from evenhand.model.instance import Instance
from evenhand.model.messages import fill
from evenhand.model.result import Result
from evenhand.model.vocabulary import ITEM, PLACE
from evenhand.model.wording import ordinal, percent
from evenhand.reports.finding import Finding, pointer
from evenhand.reports.prose import clauses, sentence, unmarked
from evenhand.reports.rule_words import changes
from evenhand.reports.standing import CLOSE, CROWD, Standing
from evenhand.reports.summary import stop_notice
from evenhand.reports.troubles import SHOWN, Troubles

COUNTED_CHOICES = 5
"""Later ones are counted together."""


@dataclass(frozen=True)
class Verdict:
    findings: tuple[Finding, ...]
    """Worst first. There is always one."""

    @property
    def headline(self) -> str:
        return unmarked(self.findings[0].fact)

    def lines(self) -> list[str]:
        return [finding.text for finding in self.findings]

    def __str__(self) -> str:
        return "\n".join(self.lines())


def verdict(instance: Instance, result: Result, private: bool = False) -> Verdict:
    return verdict_on(Standing(instance, result, private))


def verdict_on(standing: Standing) -> Verdict:
    troubles, result = Troubles(standing), standing.result
    findings = list(troubles.leading())
    sound = not any(finding.tone == "bad" for finding in findings)
    findings += _achieved(standing, sound)
    findings += _unasked(standing)
    findings += _changed(standing)
    findings += troubles.minor()
    if notice := stop_notice(result):
        remedy = f"Allow more time{pointer(standing.words, 'time_limit')}."
        findings.append(Finding("stopped", "warn", notice, "", remedy, "time_limit"))
    if standing.instance.binding_rule or result.changed is not None:
        first = "The rules" + " and the earlier allocation" * (result.changed is not None)
        fact = f"{first} come first, so no part of a fair share was promised in advance."
        kept = "Every rule is met. " * bool(
            standing.instance.binding_rule and not result.shortfalls
        )
        findings.append(Finding("rules first", "plain", kept + fact))
    return Verdict(tuple(_each_remedy_once(findings)))


def _each_remedy_once(findings: list[Finding]) -> Iterator[Finding]:
    given = set()
    for finding in findings:
        yield replace(finding, remedy="", fix=None) if finding.remedy in given else finding
        given.add(finding.remedy)


def _achieved(standing: Standing, sound: bool) -> Iterator[Finding]:
    if not standing.values.any():
        return
    worst = float(standing.ratios.min())
    facts = [_by_choice(standing)]
    if standing.shares.all() and standing.values.all():
        facts.insert(0, f"Everyone gets at least {percent(worst)} of their fair share.")
        if not standing.one_each and standing.size < CROWD:
            facts.pop()
    elif 0 < worst < 1:
        short = int((standing.ratios < 1).sum())
        facts.append(
            f"A full fair share is not proven for {standing.words.participant.counted(short)}: "
            f"the lowest gets at least {percent(worst)} of theirs."
        )
    if standing.is_work and not standing.result.shortfalls:
        facts[:0] = _covered(standing)
    rest = " ".join(filter(None, [*facts[1:], _room_to_improve(standing)]))
    yield Finding("achieved", "good" if sound and worst >= 1 else "plain", facts[0], rest)


def _covered(standing: Standing) -> list[str]:
    words, given = standing.words, standing.given[standing.instance.copies > 0]
    fewest, most = int(given.min()), int(given.max())
    every = (
        f"All {words.good.counted(len(given))} have"
        if len(given) > 1
        else f"The {words.good.one} has"
    )
    if fewest == most and words.copy not in (ITEM, PLACE):
        covered = f"{every} {words.copy.counted(most)}{' each' * (len(given) > 1)}."
    elif fewest == most and standing.count.max() == 1:
        covered = f"{every} {words.participant.counted(most)}{' each' * (len(given) > 1)}."
    elif standing.spare.any():
        covered = f"Every {words.good.one} has at least its minimum."
    else:
        covered = f"All {words.copy.counted(int(given.sum()))} are taken."
    low, high = int(standing.loads.min()), int(standing.loads.max())
    span = {0: f"{high:,}", 1: f"{low:,} or {high:,}"}.get(high - low, f"from {low:,} to {high:,}")
    return [covered, f"Each {words.participant.one} has {span}."]


def _by_choice(standing: Standing) -> str:
    words, served = standing.words, standing.values > 0
    count, everyone = int(served.sum()), bool(served.all())
    ranks = np.minimum(standing.best_ranks[served], COUNTED_CHOICES + 1)
    tally = np.bincount(ranks, minlength=2).tolist()
    who = f"All {count:,}" if everyone else f"The other {count:,}"
    if count == 1:
        who = f"The {'only' if everyone else 'other'} {words.participant.one}"
    if not standing.one_each:
        most = int((standing.content & served).sum())
        if most == count:
            return f"{who} {'gets' if count == 1 else 'get'} the most that they could have had."
        least = "at least " * (not standing.knows_best)
        gets = f"{who} {'gets' if count == 1 else 'get'} something that they asked for"
        first = f"{tally[1]:,} {'gets' if tally[1] == 1 else 'get'} a first choice"
        if tally[1] == count > 1:
            first = "each gets a first choice"
        return (
            f"{gets}: {first}" + f", and {least}{most:,} could not have had more" * bool(most) + "."
        )
    parts: list[str] = []
    for rank, own in enumerate(tally):
        if own:
            which = f"their {ordinal(rank)}" if rank <= COUNTED_CHOICES else "a later one"
            first = " choice" * (not parts and rank <= COUNTED_CHOICES)
            parts.append(f"{own:,} in {which}{first}")
    placed = f"{who} {'is' if count == 1 else 'are'} placed"
    if len(parts) == 1:
        return f"{placed} {parts[0].partition(' ')[2].replace('later one', 'later choice')}."
    return f"{placed}: {', '.join(parts)}."


def _room_to_improve(standing: Standing) -> str:
    """What the welfare proof shows, and no more.

    It compares the Nash welfare of allocations that keep the rules and serve as many. It is
    silent on avoided goods, changed bundles and shares, and on whose entitlements are served.
    """
    welfare, result = standing.result.welfare or {}, standing.result
    efficiency = welfare.get("efficiency")
    if not efficiency or result.shortfalls or welfare["served"] != welfare.get("served_bound"):
        return ""
    everyone = bool(standing.values.all())
    given = "" if everyone else f"With these {standing.words.copy.many} and limits, "
    if efficiency < 1 - CLOSE:
        gap = math.ceil((1 / efficiency - 1) * 1000) / 10
        return sentence(f"{given}no allocation is more than {gap:,g}% better in overall welfare")
    whole = (
        (everyone or standing.instance.equal_entitlements)
        and not standing.avoided.any()
        and standing.ratios.min() >= 1
        and not result.changed
    )
    claim = "is better" if whole else "that serves as many has a higher overall welfare"
    return sentence(f"{given}no allocation {claim}")


def _unasked(standing: Standing) -> Iterator[Finding]:
    marked = standing.unasked & ~standing.avoided & (standing.values > 0)[standing.agent]
    if count := int(standing.count[marked].sum()):
        given = standing.words.copy.counted(int(standing.count.sum()))
        went = f"{count:,} of the {given} given out went to somebody who did not ask for"
        yield Finding("unasked", "warn", f"{went} {'it' if count == 1 else 'them'}.")


def _changed(standing: Standing) -> Iterator[Finding]:
    if (changed := standing.result.changed) is None:
        return
    if not changed:
        yield Finding("changed", "good", "Everyone in the earlier allocation keeps what they had.")
        return
    cases = (f"{name} from {had} to {has}" for name, had, has in changes(standing.result, SHOWN))
    template = "{count:participants} {count:changes|change} from the earlier allocation."
    fact = fill(template, standing.words, count=len(changed))
    yield Finding("changed", "plain", fact, sentence(clauses(cases, len(changed), SHOWN)))
