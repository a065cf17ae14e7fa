import astropy.units as u
import pytest
from astropy.table import Table

from solarsens import ExtrapolationWarning
from solarsens.sky import Atmosphere, ConstantSky
from solarsens.sky._atmosphere import COEFFICIENTS

import fit_atmosphere
from helpers import close, telescope


def test_against_itu_r_p676(data):
    path = data / "sky/atmosphere_reference.csv"
    table = Table.read(path)
    table = table[(table["freq_GHz"] >= 1) & (table["freq_GHz"] <= 20)]
    f, elevation = table["freq_GHz"].value * u.GHz, table["elevation_deg"].value * u.deg
    close(Atmosphere().loss(f, elevation=elevation), table["pycraf_atten_dB"] * u.dB, 0.02)
    close(Atmosphere().temperature(f, elevation=elevation), table["pycraf_Tb_K"] * u.K, 0.05)
    close(fit_atmosphere.fit(path), COEFFICIENTS, 1e-3)


def test_it_both_glows_and_dims_the_burst():
    # At 20 GHz and 10 degrees, P.676 gives 1.484 dB.
    share, clear = 10**-0.1484, telescope(sky=ConstantSky(temperature="100 K"))
    hazy = clear.clone(atmosphere=Atmosphere(elevation="10 deg"))
    close(hazy.antenna_temperature("20 GHz"), (100 * share + 270 * (1 - share)) * u.K, 0.01)
    warmer = hazy.system_temperature("20 GHz") / clear.system_temperature("20 GHz")
    close(hazy.sefd("20 GHz"), clear.sefd("20 GHz") * warmer / share, 0.01)


def test_past_20_ghz_it_warns():
    with pytest.warns(ExtrapolationWarning, match="20 GHz"):
        Atmosphere().loss("22 GHz")
