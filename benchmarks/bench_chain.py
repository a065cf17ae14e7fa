"""The smallest burst of a matched five-stage chain."""

import astropy.units as u
import numpy as np
from astropy.constants import c, k_B

from solarsens import Amplifier, Antenna, Attenuator, Cable, RadioTelescope, Receiver
from solarsens.units import sfu

from harness import race, scaling

SCOPE = RadioTelescope(
    antenna=Antenna(gain="6 dBi"),
    chain=[
        Cable(length="2 m", kind="RG-213"),
        Amplifier(name="lna", gain="20 dB", noise_figure="1.5 dB"),
        Cable(length="30 m", kind="LMR-400"),
        Attenuator(loss="3 dB"),
        Amplifier(gain="10 dB", noise_figure="4 dB"),
    ],
    receiver=Receiver(noise_figure="7.5 dB", bandwidth="300 kHz", integration_time="1 ms"),
)
RG_213 = (0.256179, 0.154587, 0.003135)
LMR_400 = (0.026405, 0.124805, 0.000187)


def cable_db(mhz, metres, k0, k1, k2):
    # Real arithmetic, as in the package: the complex root would flatter us.
    conductor = np.sqrt(np.sqrt(k0**4 / 4 + (k1**2 * mhz) ** 2) + k0**2 / 2)
    return (conductor + k2 * mhz) * (metres / 30.48)


def bare_numpy(mhz, antenna_db=6.0, lna_db=20.0, lna_nf=1.5):
    first, second = cable_db(mhz, 2, *RG_213), cable_db(mhz, 30, *LMR_400)
    gain, kelvin = 1.0, 0.0
    for gain_db, nf_db in [(None, first), (lna_db, lna_nf), (None, second), (None, 3), (10, 4)]:
        factor = 10 ** (nf_db / 10)
        kelvin = kelvin + 290 * (factor - 1) / gain
        gain = gain / factor if gain_db is None else gain * 10 ** (gain_db / 10)
    kelvin = kelvin + 290 * (10**0.75 - 1) / gain
    sky = 290 * 10**0.6 * (mhz / 100) ** np.where(mhz < 100, -2.3, -2.75) + 2.725
    area = (299.792458 / mhz) ** 2 * (10 ** (antenna_db / 10) / (4 * np.pi))
    return (10 * 2 * 1.380649e-23 / 1e-22) * (kelvin + sky) / area


def plain_quantities():
    """Return the same sums as they would be written with Quantities throughout."""
    t0, cmb, knee, hundred_feet = 290 * u.K, 2.725 * u.K, 100 * u.MHz, 30.48 * u.m
    antenna, pad, receiver, rule = (x * u.dB for x in (6, 3, 7.5, 10))
    lna, booster = (20 * u.dB, 1.5 * u.dB), (10 * u.dB, 4 * u.dB)
    lengths = (2 * u.m, 30 * u.m)

    def ratio(level):
        return 10 ** (level.to_value(u.dB) / 10) * u.one

    def calculate(f):
        mhz = (f / u.MHz).to(u.one)
        first, second = (
            cable_db(mhz, 30.48 * length / hundred_feet, *terms) * u.dB
            for length, terms in zip(lengths, (RG_213, LMR_400), strict=True)
        )
        gain, kelvin = 1 * u.one, 0 * u.K
        for gain_db, nf in [(None, first), lna, (None, second), (None, pad), booster]:
            factor = ratio(nf)
            kelvin = kelvin + t0 * (factor - 1) / gain
            gain = gain / factor if gain_db is None else gain * ratio(gain_db)
        kelvin = kelvin + t0 * (ratio(receiver) - 1) / gain
        sky = t0 * 10**0.6 * (f / knee) ** np.where(f < knee, -2.3, -2.75) + cmb
        area = (c / f) ** 2 * ratio(antenna) / (4 * np.pi)
        return (ratio(rule) * 2 * k_B * (kelvin + sky) / area).to(sfu)

    return calculate


def band(count):
    return np.linspace(45, 870, count) * u.MHz


def ours(f):
    return lambda: SCOPE.min_detectable_flux(f)


def run():
    wide = band(100_000)
    yield race(
        "five stages, 100,000 frequencies",
        ours(wide),
        "bare numpy",
        lambda: bare_numpy(wide.value),
        1.25,
        rtol=1e-9,
    )
    plain = plain_quantities()
    for words, f in (("200 frequencies", band(200)), ("one frequency", 245 * u.MHz)):
        yield race(
            f"five stages, {words}", ours(f), "Quantities", lambda f=f: plain(f), 0.2, rtol=1e-9
        )
    yield scaling("frequencies", lambda count: ours(band(count)), 100_000)
