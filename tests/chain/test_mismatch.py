import json

import astropy.units as u
import numpy as np
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st

from solarsens import Antenna, AssumptionWarning, Attenuator, Cable, Curve, TwoPort
from solarsens.io import read_two_port

from helpers import LNA, NOISELESS, RECEIVER, F, close, telescope


def fed_by(ohms, *chain, receiver=NOISELESS):
    return telescope(*chain, antenna=Antenna(gain="6 dBi", impedance=ohms), receiver=receiver)


def line(loss_db, wavelengths, ohms=50, f=F):
    length = (wavelengths * 299792458 * u.m / u.s / f).to(u.m)
    return Cable(
        length=length,
        attenuation=loss_db * u.dB / length,
        velocity_factor=1,
        impedance=ohms * u.ohm,
    )


def test_the_worked_examples(data):
    amplifier = read_two_port(data / "touchstone/BFU520_05V0_010mA_NF_SP.s2p")
    f = 400 * u.MHz
    for case in json.loads((data / "worked_examples.json").read_text())["mismatch"]["cases"]:
        cable = line(case["line_loss_db"], case["line_length_deg"] / 360, f=f)
        scope = fed_by(complex(*case["z_antenna_ohm"]) * u.ohm, cable, amplifier)
        close(scope.receiver_temperature(f), case["te_k"] * u.K, 1e-6)
        cost = (case["te_k"] - case["te_k_if_mismatch_ignored"]) * u.K
        close(scope.budget(f)["mismatch"].sum(), cost, atol="0.001 K")


@pytest.mark.parametrize(("wavelengths", "seen"), [(0.5, 50), (0.25, 75**2 / 50)])
def test_75_ohm_cable_in_a_50_ohm_system_ripples(wavelengths, seen):
    scope = telescope(line(0, wavelengths, 75))
    accepted = 4 * 50 * seen / (50 + seen) ** 2
    close(scope.receiver_temperature(F), 1340.79 * u.K / accepted, 1e-5)
    close(scope.chain_gain(F), 10 * np.log10(accepted) * u.dB, atol="1e-9 dB")


def test_a_system_of_75_ohm_throughout_is_matched():
    ohms = 75 * u.ohm
    scope = fed_by(
        ohms,
        line(1, 0.3, 75),
        LNA.clone(impedance=ohms),
        receiver=RECEIVER.clone(impedance=ohms),
    )
    close(scope.noise_figure(F), "2.6399 dB", 1e-4)


def test_an_unknown_electrical_length_is_said():
    with pytest.warns(AssumptionWarning, match="velocity_factor"):
        fed_by("75 ohm", Cable(length="1 m", attenuation="1 dB/m")).sefd(F)


@given(st.floats(1, 500), st.floats(-500, 500), st.floats(0, 10), st.floats(0.01, 3))
def test_a_passive_chain_at_one_temperature_obeys_thermodynamics(r, x, loss, wavelengths):
    # A source and network at T deliver k T times the share that the load accepts.
    z, gamma_l = complex(r, x), np.log(10) / 20 * loss + 2j * np.pi * wavelengths
    seen = 75 * (z + 75 * np.tanh(gamma_l)) / (75 + z * np.tanh(gamma_l))
    accepted = 4 * 50 * seen.real / abs(seen + 50) ** 2
    scope = fed_by(z * u.ohm, line(loss, wavelengths, 75), Attenuator(loss="0 dB"))
    gain = 10 ** (scope.chain_gain(F).value / 10)
    close((290 * u.K + scope.receiver_temperature(F)) * gain, 290 * u.K * accepted)


@pytest.mark.parametrize("seed", range(12))
def test_random_chains_agree_with_scikit_rf(seed):
    rng = np.random.default_rng(seed)
    band = skrf.Frequency(100, 900, 9, "MHz")

    def reflection(largest):
        return rng.uniform(0, largest, 9) * np.exp(2j * np.pi * rng.random(9))

    def amplifier():
        s = [[reflection(0.5), reflection(0.02)], [3 + reflection(2), reflection(0.5)]]
        network = skrf.Network(frequency=band, s=np.moveaxis(s, -1, 0), z0=50)
        network.set_noise_a(
            band, rng.uniform(0.5, 3, 9), reflection(0.4), rng.uniform(20, 40, 9)
        )
        return TwoPort.from_network(network), network

    def cable():
        loss_db, metres, ohms, kelvin = rng.uniform([0.1, 0.1, 30, 100], [5, 10, 100, 350])
        loss = 10 ** (loss_db / 10)
        s21 = np.exp(-2j * np.pi * band.f * metres / (0.8 * 299792458)) / np.sqrt(loss)
        s = np.moveaxis([[0 * s21, s21], [s21, 0 * s21]], -1, 0)
        network = skrf.Network(frequency=band, s=s, z0=ohms)
        network.set_noise_a(band, loss_db, 0, ohms * (loss - 1 / loss) / 4)
        network.noise = network.noise * kelvin / 290
        if rng.random() < 0.5:
            quiet = skrf.Network(frequency=band, s=s, z0=ohms)
            ours = TwoPort.from_network(quiet, temperature=kelvin * u.K)
        else:
            ours = Cable(
                length=metres * u.m,
                attenuation=loss_db / metres * u.dB / u.m,
                impedance=ohms * u.ohm,
                velocity_factor=0.8,
                temperature=kelvin * u.K,
            )
        network.renormalize(50)
        return ours, network

    ours, theirs = zip(*(rng.choice([amplifier, cable])() for _ in range(5)), strict=True)
    z = rng.uniform(10, 150, 9) + 1j * rng.uniform(-60, 60, 9)
    expected = 290 * u.K * (skrf.network.cascade_list(theirs).nf(z) - 1)
    f = band.f * u.Hz
    close(fed_by(Curve(f, z * u.ohm), *ours).receiver_temperature(f), expected, 1e-6)


def test_a_delay_gets_no_loss_between_its_points():
    s21 = [1, -1j]
    delay = TwoPort(frequencies=[200, 300] * u.MHz, s11=[0, 0], s21=s21, s12=s21, s22=[0, 0])
    close(delay.gain(F), "0 dB", atol="1e-12 dB")


def test_an_unstable_amplifier_is_said_and_keeps_its_gain():
    amplifier = TwoPort(frequencies=[F], s11=[0], s21=[10], s22=[1.2], noise_figure="1.5 dB")
    with pytest.warns(AssumptionWarning, match="oscillate"):
        close(telescope(amplifier).noise_figure(F), "1.6399 dB", 1e-4)


def test_a_sweep_of_s21_alone_is_a_matched_pad():
    ones, half = [1, 1], [10**-0.15] * 2
    pad = TwoPort(frequencies=[F, 2 * F], s11=ones, s21=half, s12=ones, s22=ones)
    close(telescope(pad).noise_figure(F), "10.5 dB")
