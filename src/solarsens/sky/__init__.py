"""Models of the noise that reaches the antenna from outside."""

from solarsens.sky._base import Sky
from solarsens.sky._constant import ConstantSky
from solarsens.sky._p372 import P372Sky

__all__ = ["ConstantSky", "P372Sky", "Sky"]
