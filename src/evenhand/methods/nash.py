"""Serve as many agents as possible, then maximise their entitlement-weighted Nash welfare."""

import numpy as np

from evenhand.methods import exhaustive, integer
from evenhand.methods.auto import high_welfare
from evenhand.methods.division import Division, Task
from evenhand.methods.leftovers import use_leftovers
from evenhand.shares.bounds import quick_bounds


def nash(task: Task) -> Division:
    instance, clock = task.instance, task.clock
    bundles, proven = high_welfare(task), False
    no_shares = np.zeros(len(bundles))
    clock.progress("Searching for the highest Nash welfare")
    if exhaustive.fits(instance, exhaustive.MOST_STEPS) and not clock.expired():
        if best := exhaustive.Exhaustive(instance).best(no_shares, clock):
            bundles, proven = best, True
    elif integer.applies(instance) and not clock.expired():
        search = integer.IntegerSearch(instance, bundles, no_shares, clock)
        search.raise_welfare()
        bundles, proven = search.bundles, search.proven
    return Division(use_leftovers(instance, bundles), quick_bounds(instance), optimal=proven)
