from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from solarsens import (
    Antenna,
    Attenuator,
    Cable,
    Curve,
    Pointing,
    Polarization,
    Radiometer,
    Receiver,
    Site,
    SolarSensError,
    Station,
)
from solarsens.io import read_station, write_station
from solarsens.sky import P372Sky
from solarsens.units import dBd

from helpers import LNA, F, close, telescope

TEXT = """\
name = "Zürich"
frequencies = ["245 MHz"]

[antenna]
gain = "6 dBi"
temperature = "20 °C"

[[chain]]
type = "amplifier"
name = "lna"
gain = "20 dB"
noise_figure = "1.5 dB"

[receiver]
noise_figure = "7.5 dB"
bandwidth = "300 kHz"
integration_time = "1000 µs"

[sky]
model = "constant"
temperature = "300 K"
"""


def read(text, encoding="utf-8"):
    Path("station.toml").write_bytes(text.encode(encoding))
    return read_station("station.toml")


def round_trip(station):
    write_station(station, "copy.toml", overwrite=True)
    return read_station("copy.toml")


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_any_usual_encoding(encoding, ending):
    station = read(TEXT.replace("\n", ending), encoding)
    assert station.name == "Zürich"
    close(station.telescope.antenna.temperature, "293.15 K")
    close(station.telescope.min_detectable_flux(station.frequencies), "2520.8 sfu", 1e-4)


def test_letter_case_does_not_matter():
    assert read(TEXT.upper().replace("Μ", "u")).telescope.sefd(F) == read(TEXT).telescope.sefd(
        F
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('gain = "20', 'gian = "20', r"number 1: .*'gian'. Did you mean 'gain'"),
        ("[antenna]", "[antena]", "Did you mean 'antenna'"),
        ('"amplifier"', '"amplifer"', "Did you mean 'amplifier'"),
        ('type = "amplifier"', "", "chain.type is missing"),
        ('"6 dBi"', "6", "antenna.gain = 6 has no unit"),
        ('"6 dBi"', "6 dBi", "need quotes"),
        ('"6 dBi"', "“6 dBi”", "straight quotes"),
        ('"6 dBi"', "{}", "antenna.gain: The curve is empty"),
        ('"6 dBi"', '{ "45" = "5 dBi" }', "antenna.gain: frequency = '45' has no unit"),
        ('"6 dBi"', "1979-05-27", "antenna.gain"),
        ('"6 dBi"', "[" * 5000 + "]" * 5000, "nested"),
        ('"6 dBi"', "[" * 30 + "]" * 30, "nested"),
        ("name", "a." * 5000 + "a", "nested"),
        ('"300 K"', '"-5 K"', "sky.temperature"),
        ("[[chain]]", "[chain]", "double brackets"),
        ("[sky]", "[[sky]]", "sky must be a table"),
        ('bandwidth = "300 kHz"', "", "receiver.bandwidth is missing"),
        ('["245 MHz"]', '["1,500 MHz"]', "ambiguous"),
        ('["245 MHz"]', '{ start = "1 MHz", stop = "2 MHz" }', "channels is missing"),
        ('["245 MHz"]', '{ start = "3 MHz", stop = "2 MHz", channels = 5 }', "above start"),
        ('["245 MHz"]', '{ start = "1 MHz", stop = "2 MHz", channels = 1e12 }', "at most"),
        ('name = "Zürich"', "format = 2", "newer version"),
        ('name = "Zürich"', 'name = "a"\nName = "b"', "twice"),
    ],
    ids=lambda value: value[:20],
)
def test_mistakes_are_named(old, new, message):
    with pytest.raises(SolarSensError, match=f"station.toml: .*{message}"):
        read(TEXT.replace(old, new, 1))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"PK\x03\x04", "spreadsheet"),
        (b"abc\0\1\2defgh", "binary"),
        (b"\xff\xfea", "damaged"),
        (b"#" * (17 * 2**20), "limit of 16 MB"),
    ],
    ids=lambda value: value[:4],
)
def test_files_that_are_not_text(content, message):
    Path("station.toml").write_bytes(content)
    with pytest.raises(SolarSensError, match=message):
        read_station("station.toml")


def test_a_misspelt_built_in_name():
    with pytest.raises(SolarSensError, match="Did you mean 'paper-bare'"):
        read_station("paper_bare")


def test_a_preset_with_changes():
    text = (
        '[antenna]\ngain = "6 dBi"\n[receiver]\npreset = "CALLISTO"\nnoise_temperature = "9 K"'
    )
    assert read(text).telescope.receiver == Receiver.callisto(noise_temperature="9 K")


def test_every_kind_of_value_survives_a_round_trip():
    grid = [0.045, 1 / 3, 0.87] * u.GHz
    scope = telescope(
        Attenuator(loss=Curve(grid, [1.1, 1.2, 2] * u.one, extrapolate=True)),
        LNA.clone(noise_temperature=Curve(grid, [20, 30, 40] * u.deg_C), oip3="1 W"),
        Cable(length="100 ft", attenuation=Curve(grid, ["1 dB/100ft"] * 3)),
        Cable(length=[[1], [2]] * u.m, kind="RG-58"),
        antenna=Antenna(
            gain=Curve(grid, [3, 4, 5] * dBd),
            efficiency=Curve(grid, [0.7, 0.8, 0.9] * u.one),
            impedance=Curve(grid, [25 - 30j, 50, 1e-7 + 1e20j] * u.ohm),
            polarization=Polarization.elliptical("left", axial_ratio="3 dB", angle="1 rad"),
        ),
        receiver=Receiver.callisto(),
        sky=P372Sky(environment="city", percentile=90),
        detection=Radiometer(samples=16, floor="0.04 dB"),
    )
    station = Station(
        name='a "b"\n[c]',
        telescope=scope,
        frequencies=np.geomspace(50, 800, 7) * u.MHz,
        site=Site(latitude="-20 deg", longitude="57 deg", height="3 m"),
        pointing=Pointing(mode="fixed", azimuth="0 deg", elevation="50 deg"),
    )
    assert round_trip(station) == station


@pytest.mark.parametrize("name", ["paper-bare", "paper-preamp", "callisto-typical"])
def test_built_in_stations_survive_a_round_trip(name):
    assert round_trip(read_station(name)) == read_station(name)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.floats(0, 1000), st.floats(0, 1e30), st.text())
def test_no_digit_or_letter_is_lost(loss, kelvin, name):
    pad = Attenuator(name=name, loss=loss * u.dB, temperature=kelvin * u.K)
    station = Station(telescope=telescope(pad))
    assert round_trip(station) == station


def test_a_failed_write_loses_nothing(tmp_path):
    Path("mine.toml").write_text("precious")
    with pytest.raises(SolarSensError, match="exists"):
        write_station(telescope(), "mine.toml")
    with pytest.raises(SolarSensError, match=r"lna\.gain is a Python function"):
        write_station(telescope(LNA.clone(gain=lambda f: "1 dB")), "mine.toml", overwrite=True)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["precious"]
