"""A peer: the plain integer program for Nash welfare, on HiGHS. It serves everyone.

Usage: plain_program.py INSTANCE.json [SECONDS]
"""

import json
import math
import sys
import time
from collections.abc import Mapping
from pathlib import Path

import highspy
from formulation import Bundles, Data, Formulation, chords

GAP = 1e-4
"""HiGHS's own default for the relative gap at which an integer program counts as solved."""


class Program:
    """A maximisation on HiGHS, with its default settings."""

    def __init__(self) -> None:
        self._highs = highspy.Highs()
        self._highs.silent()
        self._highs.setMaximize()

    def add_column(self, cost: float = 0, lower: float = 0, upper: float = math.inf) -> int:
        self._highs.addCol(cost, lower, upper, 0, [], [])
        return self._highs.getNumCol() - 1

    def add_integer(self, upper: int) -> int:
        column = self.add_column(upper=upper)
        self._highs.changeColIntegrality(column, highspy.HighsVarType.kInteger)
        return column

    def add_row(
        self, terms: Mapping[int, float], lower: float = -math.inf, upper: float = math.inf
    ) -> None:
        self._highs.addRow(lower, upper, len(terms), list(terms), list(terms.values()))

    def solve(self, seconds: float, gap: float) -> tuple[list[float] | None, bool]:
        """The best solution found, if any, and whether it is optimal to within `gap`."""
        highs = self._highs
        highs.setOptionValue("time_limit", max(0.0, float(seconds)))
        highs.setOptionValue("mip_rel_gap", gap)
        highs.run()
        if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
            return None, False
        optimal = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return highs.getSolution().col_value, optimal


def allocate(data: Data, seconds: float) -> tuple[Bundles | None, bool]:
    """The best bundles found, if any, and whether the solver finished."""
    deadline = time.monotonic() + seconds
    formulation, program = Formulation(data), Program()
    for upper in formulation.upper_bounds:
        program.add_integer(upper)
    for rule in formulation.rules():
        if rule.or_none:
            is_open = program.add_integer(upper=1)
            program.add_row(rule.terms | {is_open: -rule.least}, lower=0)
            program.add_row(rule.terms | {is_open: -rule.most}, upper=0)
        else:
            program.add_row(rule.terms, rule.least, rule.most)
    for valuation in formulation.valuations():
        value, log = program.add_column(lower=1), program.add_column(cost=valuation.entitlement)
        program.add_row(valuation.terms | {value: -1}, 0, 0)
        for slope, intercept in chords(valuation.top):
            program.add_row({log: 1, value: -slope}, upper=intercept)
    solution, finished = program.solve(deadline - time.monotonic(), GAP)
    return (None if solution is None else formulation.bundles(solution)), finished


def main(path: str, seconds: str = "inf") -> None:
    from judging import judge

    data, start = json.loads(Path(path).read_bytes()), time.process_time()
    bundles, finished = allocate(data, float(seconds))
    print(f"{time.process_time() - start:.2f} CPU seconds;", "finished" if finished else "stopped")
    if bundles:
        print(f"Nash welfare {judge(data, bundles, {})['nash']:.6f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
