"""Models of the noise that reaches the antenna from outside."""

from solarsens.sky._atmosphere import Atmosphere
from solarsens.sky._base import Sky
from solarsens.sky._constant import ConstantSky
from solarsens.sky._galactic import GalacticSky
from solarsens.sky._healpix import HealpixSky
from solarsens.sky._p372 import P372Sky

__all__ = ["Atmosphere", "ConstantSky", "GalacticSky", "HealpixSky", "P372Sky", "Sky"]
