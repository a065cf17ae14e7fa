"""Files that users stored with a release still open. Never remake these fixtures."""

from pathlib import Path

import pytest

from solarsens.io import read_callisto, read_result, read_station, write_station

from helpers import close

FIXTURES = Path(__file__).parents[1] / "fixtures"


def test_a_station():
    station = read_station(FIXTURES / "station.toml")
    scope = station.telescope
    close(scope.antenna.peak_gain(station.frequencies[0]), "6 dBi")
    kinds = "BandStop Amplifier Cable TwoPort Attenuator BandPass"
    assert [type(stage).__name__ for stage in scope.chain] == kinds.split()
    assert (scope.detection.samples, scope.sun.f107.value) == (4, 120)
    assert (station.site.latitude.value, station.pointing.horizon.value) == (-33, 5)
    assert (len(station.signals), len(station.tolerances)) == (1, 2)
    write_station(station, "again.toml")
    assert read_station("again.toml") == station


@pytest.mark.parametrize("suffix", ["ecsv", "fits", "json"])
def test_a_result(suffix):
    table = read_result(FIXTURES / f"result.{suffix}")
    close(table["min_flux"], "2520.8 sfu", 1e-4)
    assert "Sky: 300 K, as stated." in table.meta["assumptions"]


def test_a_calibrated_recording():
    flux = read_callisto(FIXTURES / "recording_sfu.fits")
    close(flux.data[:, 30], "250 sfu", 1e-3)
    assert (flux.name, flux.meta["scale"]) == ("Format 1", "measurement")
