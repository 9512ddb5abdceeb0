"""The objective without its stage on shares: serve as many as possible, then Nash welfare."""

from evenhand.fair_shares.bounds import quick_bounds
from evenhand.methods.division import Division, Task
from evenhand.optimiser.leftovers.useful import use_leftovers
from evenhand.optimiser.pipeline import Pipeline


def nash(task: Task) -> Division:
    best = Pipeline(task.problem, task.prover, task.clock, exhaustive=True).run()
    allocation = best.allocation
    if not task.binding_rule:
        allocation = use_leftovers(task.problem.instance, allocation)
    bounds = quick_bounds(task.instance.for_shares)
    return Division(allocation, bounds, optimal=best.is_optimal, pursued=task.problem)
