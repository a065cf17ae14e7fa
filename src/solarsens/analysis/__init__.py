"""Questions of the kind "what if": compare designs and vary them."""

from solarsens.analysis._advise import Advice, advise
from solarsens.analysis._compare import compare
from solarsens.analysis._overload import dynamic_range, headroom, intermodulation
from solarsens.analysis._solve import Solution, solve
from solarsens.analysis._sweep import sweep
from solarsens.analysis._uncertainty import uncertainty, uncertainty_budget

__all__ = [
    "Advice",
    "Solution",
    "advise",
    "compare",
    "dynamic_range",
    "headroom",
    "intermodulation",
    "solve",
    "sweep",
    "uncertainty",
    "uncertainty_budget",
]
