"""The small print of a result: what its terms mean, and how the work ended."""

from collections.abc import Iterator

from evenhand.fair_shares.guarantees import HALF, why_not_third
from evenhand.model.instance import Instance
from evenhand.model.result import Result
from evenhand.reports.standing import Standing

SHARE_NAMES = {"aps": "any-price share", "mms": "maximin share"}


def stop_notice(result: Result) -> str | None:
    if result.stopped == "done":
        return None
    cause = "at the time limit" if result.stopped == "time-limit" else "on request"
    return f"Stopped {cause}. The proofs hold, but more time may find a better allocation."


def routine_notes(instance: Instance) -> list[str]:
    warnings = set(instance.warnings)
    return [note for note in instance.notes if note not in warnings]


def remarks(standing: Standing, brief: bool = False) -> Iterator[str]:
    instance, result = standing.instance, standing.result
    zeros = int((standing.shares == 0).sum())
    meaning = f"Fair share means the {SHARE_NAMES[result.share]}"
    if zeros:
        who = "everyone" if zeros == standing.size else standing.words.participant.counted(zeros)
        why = ": what they asked for would be too little to go round if everyone wanted it"
        yield (
            f"{meaning}. It is 0 for {who}, and so says nothing about how well they did"
            f"{'' if brief else why}."
        )
    if zeros < standing.size:
        opening = "Of the others' shares," if zeros else f"{meaning};"
        if result.guarantee:
            part = "half" if result.guarantee == HALF else "a third"
            yield f"{opening} {part}{'' if zeros else ' of it'} was guaranteed in advance."
        elif not instance.binding_rule and result.changed is None:
            reason = why_not_third(instance) or f"{result.method} has no guarantee"
            yield f"{opening} no part was promised in advance, since {reason}."
        elif not zeros:
            yield f"{opening} it is worked out without minimums and quotas."
    if result.optimal is not None:
        ended = "found" if result.optimal else "did not prove that it found"
        yield f"The method {result.method} {ended} the optimum of its own objective."
    for assumption in result.assumes:
        yield f"The proofs assume that {assumption}."
