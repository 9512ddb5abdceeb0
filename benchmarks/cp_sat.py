"""A peer: OR-Tools' CP-SAT, with every rule stated, maximising Nash welfare.

It may leave someone with nothing, at a heavy price, so that its first solutions come easily.
"""

import math
import os
import time

from formulation import Bundles, Data, Formulation, Terms
from ortools.sat.python import cp_model

GAP = 1e-4
"""The relative gap at which it stops, the same as the plain program's."""
WORKERS = max(8, os.cpu_count() or 1)
"""Each runs another strategy, and with fewer than 8 some strategies are left out."""
SCALE = 10**5
"""CP-SAT counts in whole numbers, so logarithms are multiplied by this and rounded."""
LOG_OF_NOTHING = -10


def allocate(data: Data, seconds: float) -> tuple[Bundles | None, bool]:
    """The best bundles found, if any, and whether the solver finished."""
    deadline = time.monotonic() + seconds
    formulation, model = Formulation(data), cp_model.CpModel()
    copies = [model.new_int_var(0, upper, "") for upper in formulation.upper_bounds]

    def total(terms: Terms) -> cp_model.LinearExpr:
        return cp_model.LinearExpr.weighted_sum([copies[at] for at in terms], list(terms.values()))

    for rule in formulation.rules():
        if rule.or_none:
            is_open = model.new_bool_var("")
            model.add(total(rule.terms) >= rule.least * is_open)
            model.add(total(rule.terms) <= rule.most * is_open)
        else:
            model.add_linear_constraint(total(rule.terms), rule.least, rule.most)
    welfare = []
    for valuation in formulation.valuations():
        logs = [SCALE * LOG_OF_NOTHING]
        logs += [round(SCALE * math.log(point)) for point in range(1, valuation.top + 1)]
        value, log = (
            model.new_int_var(0, valuation.top, ""),
            model.new_int_var(logs[0], logs[-1], ""),
        )
        model.add(value == total(valuation.terms))
        for point in range(valuation.top):  # The chords between whole numbers.
            model.add(log <= logs[point] + (logs[point + 1] - logs[point]) * (value - point))
        welfare.append(valuation.entitlement * log)
    model.maximize(sum(welfare))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(0.0, deadline - time.monotonic())
    solver.parameters.relative_gap_limit = GAP
    solver.parameters.num_workers = WORKERS
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, False
    solution = [solver.value(variable) for variable in copies]
    return formulation.bundles(solution), status == cp_model.OPTIMAL
