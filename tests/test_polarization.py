import astropy.units as u
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solarsens import Antenna, Polarization, Radiometer, SolarSensError
from solarsens.units import sfu

from helpers import F, close, telescope

MATCHED_SEFD = 955.14 / 2 * sfu
angles, ellipticities = st.floats(-180, 180), st.floats(-45, 45)


def with_feed(polarization):
    return telescope(antenna=Antenna(gain="6 dBi", polarization=polarization))


@pytest.mark.parametrize(
    ("feed", "source", "match"),
    [
        ("linear", "unpolarized", 0.5),
        ("rhcp", None, 0.5),
        ("linear", "rhcp", 0.5),
        ("rhcp", "rhcp", 1),
        ("RHCP", Polarization.circular("right", degree=0.8), 0.9),
        ("lhcp", Polarization.circular("right", degree=0.8), 0.1),
        ("linear", Polarization.linear("60 deg"), 0.25),
        ("rhcp", Polarization.from_stokes(0, 0, 0.5), 0.75),
        (Polarization.linear("45 deg"), Polarization.from_stokes(0, 0.6, 0.8), 0.8),
        ("linear", Polarization.elliptical("left", axial_ratio=2 * u.one), 0.8),
        ("linear", Polarization.elliptical("left", axial_ratio="20 dB"), 100 / 101),
        ("lhcp", Polarization.elliptical("left", axial_ratio=2 * u.one), 0.9),
    ],
)
def test_sefd_follows_the_match(feed, source, match):
    close(with_feed(feed).sefd(F, polarization=source), MATCHED_SEFD / match, 1e-5)


@pytest.mark.parametrize(
    ("feed", "source"),
    [("rhcp", "lhcp"), (Polarization.linear("30 deg"), Polarization.linear("120 deg"))],
)
def test_an_orthogonal_source_is_invisible(feed, source):
    scope = with_feed(feed)
    assert scope.sefd(F, polarization=source) == np.inf * sfu
    assert scope.rise(F, "1000 sfu", polarization=source) == 0 * u.dB


@pytest.mark.parametrize("source", ["unpolarized", "lhcp", "linear"])
def test_two_feeds_take_all_the_flux_with_twice_the_noise(source):
    scope = with_feed("dual")
    close(scope.sefd(F, polarization=source), "955.14 sfu", 1e-5)
    flux = scope.min_detectable_flux(F, detection=Radiometer(), polarization=source)
    close(flux, 275.73 * sfu / np.sqrt(2), 1e-4)


@given(angles, ellipticities, angles, ellipticities)
def test_the_match_equals_that_of_jones_vectors(psi_1, chi_1, psi_2, chi_2):
    def state_and_jones(psi, chi):
        state = Polarization(angle=psi * u.deg, ellipticity=chi * u.deg)
        psi, chi = np.radians([psi, chi])
        rotation = np.array([[np.cos(psi), -np.sin(psi)], [np.sin(psi), np.cos(psi)]])
        return state, rotation @ [np.cos(chi), 1j * np.sin(chi)]

    (feed, a), (source, b) = state_and_jones(psi_1, chi_1), state_and_jones(psi_2, chi_2)
    close(feed.match(source), abs(np.vdot(a, b)) ** 2, atol=1e-12)


def test_impossible_states():
    with pytest.raises(SolarSensError, match="at most 1"):
        Polarization.from_stokes(0.8, 0.8, 0)
    with pytest.raises(SolarSensError, match="degree = 1"):
        with_feed(Polarization.unpolarized())
