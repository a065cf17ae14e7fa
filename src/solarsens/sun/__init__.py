"""What the Sun sends: its steady flux, and how often it bursts."""

from solarsens.sun._bursts import BurstRates
from solarsens.sun._quiet import QuietSun

__all__ = ["BurstRates", "QuietSun"]
