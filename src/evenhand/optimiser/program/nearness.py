"""An objective that keeps a repair close to the allocation from which it starts."""

import numpy as np

from evenhand.model.bundles import Allocation
from evenhand.optimiser.program.pairs import PairProgram, joined, uniform
from evenhand.solver import Linear


def nearness(pairs: PairProgram, target: Allocation) -> Linear:
    """Few changes to `target`, and of those the ones that cost least welfare.

    The simplex method starts at `target`, so its work follows the changes that the rules force.
    """
    instance, program = pairs.instance, pairs.program
    held = pairs.positions(target.agent, target.good)
    worth = instance.runs.worth_of(pairs.agent, pairs.good, np.ones_like(pairs.agent))
    part = worth / np.maximum(instance.values(target)[pairs.agent], 1e-100)
    gain, lost_part = part / (1 + part), np.minimum(part[held], 1)
    loss = lost_part / (1.02 - lost_part)
    kept, each = program.add_columns(0 * held, target.copies), np.arange(len(held))
    program.add_differences(len(held), (each, kept), (each, pairs.column[held]))
    # Each copy costs 1, which only a copy of the target earns back.
    return joined(
        uniform(pairs.loads, -1.0),
        (pairs.column, 0.9 * gain),
        (kept, 1.1 - 0.9 * gain[held] + loss),
    )
