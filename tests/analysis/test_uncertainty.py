import pickle
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.uncertainty import Distribution
from hypothesis import given
from hypothesis import strategies as st

from solarsens import Antenna, Attenuator, Cable, Curve, SolarSensError, Station
from solarsens.analysis import uncertainty, uncertainty_budget
from solarsens.io import read_station, write_station
from solarsens.plotting import plot_sensitivity

from helpers import LNA, F, close, telescope

SCOPE = telescope(LNA)
ONE_DB = {"antenna.gain": 1 * u.dB}
BAND = [100, 245, 400] * u.MHz


def over_nominal(scope, f, tolerances, **keywords):
    flux = uncertainty(scope, f, tolerances=tolerances, **keywords)
    assert isinstance(flux, Distribution)
    return (flux.distribution / scope.min_detectable_flux(f)[..., None]).to_value(u.one)


@pytest.mark.parametrize(
    "gain", ["6 dBi", [5, 6, 7] * u.dB, Curve(BAND, [3, 4, 5] * u.one), lambda f: 4 * u.one]
)
def test_a_decibel_of_antenna_gain_is_a_decibel_of_flux(gain):
    db = 10 * np.log10(over_nominal(telescope(LNA, antenna=Antenna(gain=gain)), BAND, ONE_DB))
    close(np.percentile(db, [15.87, 50, 84.13], axis=1).T, [[-1, 0, 1]] * 3, atol=0.01)


def test_the_seed_fixes_the_draws_whatever_the_order():
    both = ONE_DB | {"chain.lna.gain": "2 dB"}
    first = over_nominal(SCOPE, F, both, seed=7)
    assert np.array_equal(first, over_nominal(SCOPE, F, dict(reversed(both.items())), seed=7))
    assert not np.array_equal(first, over_nominal(SCOPE, F, both, seed=8))


@given(st.floats(0, 5), st.integers(0, 99))
def test_a_loss_is_never_drawn_negative(sigma, seed):
    scope, tolerances = telescope(Attenuator(loss="0 dB"), LNA), {"chain.0.loss": sigma * u.dB}
    assert over_nominal(scope, F, tolerances, samples=200, seed=seed).min() >= 1 - 1e-12


@pytest.mark.parametrize("typed", ["30 K", "30 °C", "54 °F", "10 %"])
def test_a_tolerance_is_a_difference(typed):
    close(over_nominal(SCOPE, F, {"sky.temperature": typed}).std(), 30 / 433.04, 0.01)


def test_which_input_matters_most():
    table = uncertainty_budget(SCOPE, BAND, {"sky.temperature": "10 K"} | ONE_DB)
    assert list(table["parameter"]) == ["antenna.gain", "sky.temperature"]
    close(table["spread"][:, 1], [1, 4.343 * 10 / 433.04] * u.dB, 0.01)
    close(table["share"].sum(axis=0), "100 %")


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"tolerances": None}, "no tolerances"),
        ({"tolerances": {"antenna.gain": 1}}, "no unit"),
        ({"tolerances": {"antenna.gain": "-1 dB"}}, "not negative"),
        ({"tolerances": {"antenna.gain": 0.1 * u.one}}, "must be in dB"),
        ({"tolerances": {"chain.lna.noise_temperature": "9 K"}}, "not given"),
        ({"tolerances": {"antenna.efficiency": "10 %"}}, "ambiguous"),
        ({"samples": 10**6}, "limit is 100,000,000"),
        ({"samples": 10**12}, "at most"),
        ({"seed": "a"}, "seed"),
    ],
)
def test_mistakes(keywords, message):
    with pytest.raises(SolarSensError, match=message):
        uncertainty(Station(telescope=SCOPE), **{"tolerances": ONE_DB} | keywords)


def test_tolerances_in_a_station_file(run):
    write_station(
        telescope(Cable(length="9 m", kind="RG-213"), LNA.clone(oip3="1 W")), "a.toml"
    )
    table = """[tolerances]
        antenna.gain = "1 dBi"
        "chain.cable.length" = "7 %"
        chain.LNA.oip3 = "2 dB"
        antenna.efficiency = 0.05"""
    Path("a.toml").write_text(Path("a.toml").read_text() + table)
    station = read_station("a.toml")
    assert station.tolerances["chain.lna.oip3"] == 2 * u.dB
    write_station(station, "b.toml")
    assert read_station("b.toml") == station == pickle.loads(pickle.dumps(station))
    text = run("uncertainty", "a.toml", "-o", "a.ecsv", "--plot", "a.png")
    assert text.index("antenna.gain") < text.index("chain.cable.length")


def test_the_plot_shows_the_band():
    band = uncertainty(SCOPE, F, ONE_DB)
    ax = plot_sensitivity(SCOPE.sensitivity(F), band=band)
    close(ax.collections[0].get_segments()[0][:, 1], [2520.8 / 1.257, 2520.8 * 1.257], 0.005)


@pytest.mark.parametrize("tolerance", [{"chain.0.loss": "1 dB"}, {"sky.temperature": "10 %"}])
def test_a_channels_error_bar_does_not_depend_on_the_other_channels(tolerance):
    sky = SCOPE.sky.clone(temperature=Curve(BAND, [7000, 300, 10] * u.K))
    scope = telescope(Attenuator(loss=Curve(BAND, [0, 2, 5] * u.dB)), sky=sky)
    close(over_nominal(scope, BAND, tolerance)[2], over_nominal(scope, BAND[2], tolerance))
