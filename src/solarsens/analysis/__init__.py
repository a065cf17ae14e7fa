"""Questions of the kind "what if": compare designs and vary them."""

from solarsens.analysis._compare import compare
from solarsens.analysis._overload import dynamic_range, headroom, intermodulation

__all__ = ["compare", "dynamic_range", "headroom", "intermodulation"]
