"""Short ways to build what many tests need."""

import astropy.units as u
from astropy.tests.helper import assert_quantity_allclose

from solarsens import Amplifier, Antenna, RadioTelescope, Receiver
from solarsens.sky import ConstantSky

F = 245 * u.MHz
LNA = Amplifier(name="lna", gain="20 dB", noise_figure="1.5 dB")
RECEIVER = Receiver(noise_figure="7.5 dB", bandwidth="300 kHz", integration_time="1 ms")
NOISELESS = RECEIVER.clone(noise_figure="0 dB")


def telescope(*chain, **changes):
    """Return the article's telescope, with a chain and other changes."""
    return RadioTelescope(
        antenna=Antenna(gain="6 dBi"),
        chain=chain,
        receiver=RECEIVER,
        sky=ConstantSky(temperature="300 K"),
    ).clone(**changes)


def close(actual, expected, rtol=1e-7, atol=None):
    """Compare Quantities, with no absolute tolerance unless one is given."""
    expected = u.Quantity(expected, subok=True)
    atol = None if atol is None else u.Quantity(atol)
    assert_quantity_allclose(actual, expected, rtol=rtol, atol=atol)
