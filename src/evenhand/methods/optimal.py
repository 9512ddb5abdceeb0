"""The highest possible worst ratio to the exact shares, then the objective of `auto`."""

import numpy as np

from evenhand.methods import exhaustive, integer
from evenhand.methods.auto import auto
from evenhand.methods.division import Division, Task
from evenhand.methods.leftovers import use_leftovers
from evenhand.methods.tightening import tighten_agents

SHARE_EFFORT = 20.0


def optimal(task: Task) -> Division:
    instance, clock = task.instance, task.clock
    division = auto(task)
    owed = np.flatnonzero(division.targets > 0).tolist()
    exact = tighten_agents(task, division, owed, SHARE_EFFORT)
    bounds, proven = division.targets, False
    clock.progress("Searching for the best worst ratio")
    if exhaustive.fits(instance, exhaustive.MOST_STEPS) and not clock.expired():
        table = exhaustive.Exhaustive(instance)
        if best := table.best(bounds, clock, table.highest_ratio(bounds) if owed else 0):
            division.bundles, proven = best, True
    elif integer.applies(instance) and not clock.expired():
        search = integer.IntegerSearch(instance, division.bundles, bounds, clock)
        search.raise_worst_ratio()
        search.raise_ratios()
        search.raise_welfare()
        division.bundles, proven = search.bundles, search.proven
    division.bundles = use_leftovers(instance, division.bundles)
    division.optimal = exact and proven
    return division
