"""Linear and integer programs. This is the only package that imports HiGHS.

HiGHS works to tolerances near 1e-7, so callers scale their rows to about 1 and recompute
whatever they report from the whole-number solution.

Parts of HiGHS, its presolve among them, can run for ever without heeding a time limit or an
interrupt. A thread that is stuck there cannot be ended, but a process can. So:

- A small linear program is solved in this process, by the simplex method alone and for a limited
  number of iterations. That covers most solves, and they start nothing. One that needs more
  iterations moves to the worker, with its basis.
- All else is solved in a worker process, which is started on first use and serves later solves too.
  It reports each better solution as it finds one, and is killed when the clock expires.

The choice between the two rests on counts, and HiGHS is never told the time. So a solve that the
clock does not cut short has the same result in every run.

| File | Job |
|---|---|
| `program.py` | `Program`, with which callers state columns and rows |
| `solution.py` | `Solution`, which they get back |
| `model.py` | The program as HiGHS holds it, and the choice of where it is solved |
| `worker.py` | Starting, watching and killing the worker process |
| `running.py` | One run of HiGHS, in either process; and the worker's main loop |
"""

from evenhand.solver.program import Linear, Program, Terms, joined, uniform
from evenhand.solver.solution import Solution, Status

__all__ = ["Linear", "Program", "Solution", "Status", "Terms", "joined", "uniform"]
