"""The outcome of solving a program."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Status = Literal["optimal", "infeasible", "stopped"]
"""The status "stopped" claims nothing. The clock or a limit on work ended the solve, HiGHS
failed, or the objective has no maximum."""


@dataclass(frozen=True)
class Solution:
    """What a solve found. `values` is None if it found no feasible point."""

    status: Status
    values: NDArray[np.float64] | None
    objective: float
    bound: float
    """No feasible point has a higher objective, up to the solver's tolerances."""
    duals: NDArray[np.float64]
    """Per row of a linear program: the objective's gain per unit that its bound rises."""
    iterations: int = 0
    """Simplex iterations in this solve alone."""
    nodes: int = 0
    """Nodes of branch and bound in this solve alone."""
