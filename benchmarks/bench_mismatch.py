"""A mismatched five-stage cascade, beside scikit-rf."""

import astropy.units as u
import numpy as np
import skrf

from solarsens import Antenna, RadioTelescope, Receiver, TwoPort

from harness import race

BAND = skrf.Frequency(45, 870, 100_000, "MHz")
ANTENNA_OHMS = 25 - 30j


def network(s11, s21, s12, s22):
    rows = np.broadcast_arrays(s11, s12, s21, s22, BAND.f)[:4]
    return skrf.Network(frequency=BAND, s=np.stack(rows, -1).reshape(-1, 2, 2), z0=50)


def line(loss_db, metres):
    loss = 10 ** (loss_db / 10)
    s21 = np.exp(-2j * np.pi * BAND.f * metres / 2e8) / np.sqrt(loss)
    theirs = network(0, s21, s21, 0)
    ours = TwoPort.from_network(theirs)
    theirs.set_noise_a(BAND, loss_db, 0, 50 * (loss - 1 / loss) / 4)
    return ours, theirs


def amplifier():
    theirs = network(0.3j, 8, 0.01, 0.2 - 0.1j)
    theirs.set_noise_a(BAND, 1.2, 0.1 + 0.1j, 12)
    return TwoPort.from_network(theirs), theirs


def run():
    ours, theirs = zip(
        line(1, 2), amplifier(), line(3, 30), amplifier(), line(1, 1), strict=True
    )
    scope = RadioTelescope(
        antenna=Antenna(gain="6 dBi", impedance=ANTENNA_OHMS * u.ohm),
        chain=ours,
        receiver=Receiver.callisto(noise_figure="0 dB"),
    )
    f = BAND.f * u.Hz
    yield race(
        "five mismatched stages, 100,000 frequencies",
        lambda: scope.receiver_temperature(f),
        "scikit-rf",
        lambda: 290 * (skrf.network.cascade_list(theirs).nf(ANTENNA_OHMS) - 1),
        1 / 3,
        rtol=1e-6,
    )
