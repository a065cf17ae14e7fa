"""Short ways to build what many tests need."""

import re
import textwrap
from pathlib import Path

import astropy.units as u
import numpy as np
from astropy.io import fits
from astropy.tests.helper import assert_quantity_allclose
from astropy.time import Time

from solarsens import Amplifier, Antenna, RadioTelescope, Receiver, Spectrogram
from solarsens.sky import ConstantSky

DIGIT = 2500 / 256 / 25.4
F = 245 * u.MHz
LNA = Amplifier(name="lna", gain="20 dB", noise_figure="1.5 dB")
RECEIVER = Receiver(noise_figure="7.5 dB", bandwidth="300 kHz", integration_time="1 ms")
NOISELESS = RECEIVER.clone(noise_figure="0 dB")


def telescope(*chain, **changes):
    """Return the article's telescope, with a chain and other changes."""
    return RadioTelescope(
        antenna=Antenna(gain="6 dBi"),
        chain=chain,
        receiver=RECEIVER,
        sky=ConstantSky(temperature="300 K"),
    ).clone(**changes)


def close(actual, expected, rtol=1e-7, atol=None):
    """Compare Quantities, with no absolute tolerance unless one is given."""
    expected = u.Quantity(expected, subok=True)
    atol = None if atol is None else u.Quantity(atol)
    assert_quantity_allclose(actual, expected, rtol=rtol, atol=atol)


def recording(power, mhz=None, start="2024-05-14 12:00", **fields):
    """Return powers, by channel and sweep, as a CALLISTO with its noise would record them."""
    noisy = np.random.default_rng(0).gamma(300, 1 / 300, np.shape(power)) * power
    digits = np.clip(np.round(10 * np.log10(noisy) / DIGIT + 130), 0, 255)
    return Spectrogram(
        data=digits * DIGIT * u.dB,
        frequencies=(np.linspace(200, 400, len(power)) if mhz is None else mhz) * u.MHz,
        times=Time(start) + np.arange(digits.shape[1]) * 0.25 * u.s,
        bandwidth="300 kHz",
        integration_time="1 ms",
        step=DIGIT * u.dB,
        limits=[0, 255 * DIGIT] * u.dB,
    ).clone(**fields)


def callisto_file(name, digits, mhz, sweep=0.25, table=True, **cards):
    """Write a file as the recorder does; a card set to None is left out."""
    image = fits.PrimaryHDU(np.asarray(digits, np.uint8))
    cards = {
        "INSTRUME": "ROOF",
        "BUNIT": "digits",
        "DATE-OBS": "2024/05/14",
        "TIME-OBS": "12:00:00.125",
        "TIME-END": "24:00:06",
        "OBS_LAT": 22.5,
        "OBS_LAC": "S",
        "OBS_LON": 45.0,
        "OBS_LOC": "W",
    } | {key.replace("_OBS", "-OBS"): value for key, value in cards.items()}
    image.header.update({key: value for key, value in cards.items() if value is not None})
    axes = {"TIME": np.arange(np.shape(digits)[1]) * sweep, "FREQUENCY": mhz}
    columns = [fits.Column(key, f"{len(x)}D", array=[x]) for key, x in axes.items()]
    hdus = [image, fits.BinTableHDU.from_columns(columns)] if table else [image]
    fits.HDUList(hdus).writeto(name, overwrite=True)
    return name


def code_blocks(text):
    """Yield the language, caption and body of each block in a page of the manual."""
    pattern = r"(?m)^\.\. code-block:: (\w+)\n(?:   :caption: (.*)\n)?\n((?:   .*\n|\n)+)"
    for language, caption, body in re.findall(pattern, text):
        yield language, caption, textwrap.dedent(body)


def write_example_files(page):
    """Save the blocks that have a file's name as their caption."""
    for _, caption, body in code_blocks(page.read_text("utf-8")):
        if caption:
            Path(caption).write_text(body, encoding="utf-8")
