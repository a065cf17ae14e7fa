"""The stages between the antenna and the recording."""

from solarsens.chain._active import Amplifier, Receiver
from solarsens.chain._cable import Cable
from solarsens.chain._passive import Attenuator
from solarsens.chain._stage import Stage

__all__ = ["Amplifier", "Attenuator", "Cable", "Receiver", "Stage"]
