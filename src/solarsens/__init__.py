"""What a solar radio telescope can detect, and what its owner should change."""

from solarsens._version import __version__
from solarsens.antenna import Antenna
from solarsens.chain import (
    Amplifier,
    Attenuator,
    BandPass,
    BandStop,
    Cable,
    Receiver,
    Stage,
    TwoPort,
)
from solarsens.curve import Curve
from solarsens.detection import Detection, Radiometer, Threshold
from solarsens.exceptions import (
    AssumptionWarning,
    ExtrapolationWarning,
    SolarSensError,
    SolarSensWarning,
)
from solarsens.polarization import Polarization
from solarsens.station import Pointing, Signal, Site, Station
from solarsens.telescope import RadioTelescope

__all__ = [
    "Amplifier",
    "Antenna",
    "AssumptionWarning",
    "Attenuator",
    "BandPass",
    "BandStop",
    "Cable",
    "Curve",
    "Detection",
    "ExtrapolationWarning",
    "Pointing",
    "Polarization",
    "RadioTelescope",
    "Radiometer",
    "Receiver",
    "Signal",
    "Site",
    "SolarSensError",
    "SolarSensWarning",
    "Stage",
    "Station",
    "Threshold",
    "TwoPort",
    "__version__",
]
