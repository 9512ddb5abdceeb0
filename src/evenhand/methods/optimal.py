"""The highest possible worst ratio to the exact shares, then the objective of `auto`."""

import math

import numpy as np

from evenhand.methods.auto import auto
from evenhand.methods.division import Division, Task
from evenhand.methods.tightening import tighten_agents
from evenhand.model.bundles import Allocation
from evenhand.model.objective import Ratios
from evenhand.optimiser.leftovers.useful import use_leftovers
from evenhand.optimiser.pipeline import Pipeline

SHARE_EFFORT = 20.0


def optimal(task: Task) -> Division:
    instance, clock = task.instance, task.clock
    division = auto(task)
    owed = np.flatnonzero(division.targets > 0).tolist()
    exact = tighten_agents(task, division, owed, SHARE_EFFORT)
    # Where credits bind, the shares that were found are those of a relaxation.
    exact &= not (task.binding_rule and any(instance.agent(i).credits_bind for i in owed))
    clock.progress("Searching for the best worst ratio")
    bounds, problem = division.in_units(instance), task.problem
    stages = list(problem.with_shares(bounds).stages)
    if owed:
        stages.insert(len(problem.rule_stages), Ratios.to(bounds, 0, math.inf, only_lowest=True))
    pipeline = Pipeline(problem.with_stages(stages), task.prover, clock, exhaustive=True)
    best = pipeline.run(Allocation.of(division.bundles))
    division.bundles, division.pursued = best.allocation, best.problem
    if not task.binding_rule:
        division.bundles = use_leftovers(problem.instance, best.allocation)
    is_proven = all(map(best.is_settled, best.problem.value_stages))
    division.optimal = exact and is_proven and division.settled_rules
    return division
