from pathlib import Path

import numpy as np
import pytest
from astropy.table import QTable

from solarsens.io import read_callisto

from helpers import DIGIT, callisto_file, close, recording


@pytest.fixture
def folder():
    """Two consecutive files, with a burst of three times the SEFD, and a broken one."""
    power = np.ones((12, 800))
    power[:, 400:480] = 4
    digits, mhz = np.round(recording(power).data.value / DIGIT), np.linspace(250.5, 239.5, 12)
    Path("day/more").mkdir(parents=True)
    callisto_file("day/a.fit.gz", digits, mhz)
    callisto_file("day/more/b.FIT", digits, mhz, TIME_OBS="12:05:00")
    Path("day/bad.fit").write_text("nothing")
    Path("day/notes.txt").write_text("nothing")


pytestmark = pytest.mark.usefixtures("folder")


@pytest.mark.parametrize("jobs", [1, 2])
def test_inspect_goes_on_past_a_bad_file(run, jobs):
    errors = run(
        "inspect", "day", "--jobs", jobs, "-o", "a.ecsv", "--plot", "a.png", fails=True
    )
    assert "bad.fit: This is not a FITS file" in errors
    assert "1 of 3" in errors
    close(QTable.read("a.ecsv")["rms"], "0.274 dB", 0.05)


def test_inspect_one_file_by_channel(run):
    text = run(
        "inspect", "day/a.fit.gz", "--table", "channels", "-o", "a.csv", "--plot", "a.png"
    )
    assert "800 sweeps, 12 channels" in text
    assert len(QTable.read("a.csv")) == 12


def test_a_recordings_noise_as_the_rule(run):
    run("sensitivity", "paper-preamp", "--noise", "day/a.fit.gz", "-o", "a.ecsv")
    close(np.median(QTable.read("a.ecsv")["min_flux"]), "79.6 sfu", 0.05)


def test_calibrate_each_or_joined(run):
    assert "1 of 3" in run("calibrate", "paper-preamp", "day", fails=True)
    close(read_callisto("b_sfu.fits").data[:, 400:480].mean(), "756 sfu", 0.02)
    assert "--overwrite" in run("calibrate", "paper-preamp", "day/a.fit.gz", fails=True)
    files = ("day/a.fit.gz", "day/more/b.FIT")
    assert "optimistic" in run(
        "calibrate", "paper-preamp", *files, "-o", "c.fits", "--plot", "c.png"
    )
    assert read_callisto("c.fits").data.shape == (12, 1600)
    assert "replace" in run(
        "calibrate", "paper-bare", files[1], "-o", files[1], "--overwrite", fails=True
    )


def test_measure_then_calibrate(run):
    start = (
        "measure",
        "paper-preamp",
        "day/a.fit.gz",
        "--on",
        "12:01:41",
        "12:01:59",
        "--off",
        "12:00",
        "12:01",
    )
    assert "--band" in run(*start, "--flux", "3000 sfu", fails=True)
    text = run(
        *start,
        "--flux",
        "3000 sfu",
        "--band",
        "200 MHz",
        "300 MHz",
        "-o",
        "s.fits",
        "--plot",
        "s.png",
    )
    assert "times the model's" in text
    text = run("calibrate", "paper-preamp", "day/a.fit.gz", "--sefd", "s.fits")
    assert "optimistic" not in text
    close(read_callisto("a_sfu.fits").data[:, 400:480].mean(), "3000 sfu", 0.02)
    assert "receiver temperature" in run(*start, "--loads", "1500 K", "290 K")
    assert "median" in run(*start, "--f107", "100 sfu")
