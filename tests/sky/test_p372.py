import warnings

import astropy.units as u
import numpy as np
import pytest
from astropy.table import Table
from hypothesis import given
from hypothesis import strategies as st

from solarsens import ExtrapolationWarning
from solarsens.sky import P372Sky

from helpers import F, close


def fa(temperature):
    return 10 * np.log10(temperature / (290 * u.K)).value


@pytest.mark.parametrize(
    ("mhz", "kelvin"), [(45, 7245), (100, 1154.5), (245, 98.2), (870, 3.01)]
)
def test_galactic_noise(mhz, kelvin):
    components = P372Sky().components(mhz * u.MHz)
    assert set(components) == {"galactic", "cmb"}
    close(components["galactic"], kelvin * u.K, 2e-3)
    close(P372Sky().temperature(mhz * u.MHz), (kelvin + 2.725) * u.K, 2e-3)


@pytest.mark.filterwarnings("ignore::solarsens.ExtrapolationWarning")
def test_against_itus_software(data):
    for row in Table.read(data / "sky/p372_reference.csv"):
        sky, f = P372Sky(environment=row["environment"]), row["freq_MHz"] * u.MHz
        close(fa(sky.components(f)["man_made"]), row["FaM"], atol=0.001)
        if row["freq_MHz"] <= 100:
            close(fa(sky.components(f)["galactic"]), row["FaG"], atol=0.001)
            for percentile, offset in ((90, row["DuT"]), (10, -row["DlT"])):
                total = sky.clone(percentile=percentile).temperature(f) - 2.725 * u.K
                close(fa(total), row["FamT"] + offset, atol=0.001)


def test_the_galactic_deciles_are_2_db():
    galactic = [P372Sky(percentile=p).components(F)["galactic"] for p in (10, 50, 90)]
    close(np.diff([fa(kelvin) for kelvin in galactic]), 2)


def test_coupling_scales_only_the_man_made_noise():
    components = P372Sky(environment="city", coupling="-10 dB").components("100 MHz")
    close(fa(components["man_made"]), 76.8 - 2 * 27.7 - 10)
    close(fa(components["galactic"]), 6)


@pytest.mark.parametrize(
    ("environment", "mhz", "message"),
    [("rural", 400, "250 MHz"), ("quiet rural", 45, "30 MHz"), (None, 20, "lightning")],
)
def test_outside_its_range_it_warns_at_the_callers_line(environment, mhz, message):
    with pytest.warns(ExtrapolationWarning, match=message) as caught:
        P372Sky(environment=environment).temperature(mhz * u.MHz)
    assert caught[0].filename == __file__


@given(st.floats(1, 99), st.floats(1, 99), st.floats(30, 1000))
def test_noise_never_falls_as_the_percentile_rises(one, other, mhz):
    with warnings.catch_warnings(action="ignore", category=ExtrapolationWarning):
        low, high = (
            P372Sky(environment="quiet_rural", percentile=p).temperature(mhz * u.MHz)
            for p in sorted([one, other])
        )
    assert low <= high * (1 + 1e-12)
