"""Questions of the kind "what if": compare designs and vary them."""

from solarsens.analysis._compare import compare

__all__ = ["compare"]
