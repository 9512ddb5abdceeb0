"""The building blocks of Chekuri, Kulkarni, Kulkarni and Mehta's paper, for research."""

from evenhand.api.extensions import concave_extension, multilinear_extension, truncate
from evenhand.api.paper import greedy_pass, half_of_exact_mms, round_to_targets

__all__ = [
    "concave_extension",
    "greedy_pass",
    "half_of_exact_mms",
    "multilinear_extension",
    "round_to_targets",
    "truncate",
]
