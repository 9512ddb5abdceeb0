"""From a first allocation to one that keeps the rules, avoids little and changes few bundles."""

from evenhand.checks.welfare.prices import Prices
from evenhand.clock import Clock
from evenhand.model.bundles import Allocation
from evenhand.model.objective import Kept
from evenhand.model.problem import Problem
from evenhand.optimiser.incumbent import Incumbent
from evenhand.optimiser.program import solving
from evenhand.optimiser.program.pairs import PairProgram
from evenhand.optimiser.search import turns


class RulesNotMet(Exception):
    """No allocation within the rules was found. If they are shown to clash, `clashing` did so."""

    def __init__(self, clashing: PairProgram | None) -> None:
        self.clashing = clashing


def repair(problem: Problem, target: Allocation, prices: Prices | None, clock: Clock) -> Incumbent:
    """An allocation near `target` that settles the rule stages: by turns, or by the program."""
    fallback = Allocation.empty(len(target))
    for stage in problem.of_kind(Kept):
        target, fallback = target.replaced(stage.bundles), fallback.replaced(stage.bundles)
    best = Incumbent(problem, target)
    if not best.keeps_maximums:
        best.offer(Allocation.empty(len(target)))
        best.offer(fallback)
    if not best.is_lawful:
        clock.progress("Keeping the rules")
        best.offer(turns.repaired(problem, best.allocation, prices, clock))
    if not all(map(best.is_ideal, problem.rule_stages)) and not clock.expired():
        program = solving.repair(best, target if problem.of_kind(Kept) else best.allocation, clock)
        if program.rules_clash and not problem.best_effort:
            raise RulesNotMet(program.pairs)
    if not best.is_lawful:
        best.offer(fallback)
    if not (best.is_lawful or problem.best_effort):
        raise RulesNotMet(None)
    return best
