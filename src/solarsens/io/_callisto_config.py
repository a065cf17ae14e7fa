"""The configuration files of CALLISTO's recorder."""

import re

import astropy.units as u

from solarsens._kinds import COUNT, FREQUENCY
from solarsens._messages import shown
from solarsens.exceptions import SolarSensError
from solarsens.io._files import MEGABYTE, PathLike, naming, read_text

LARGEST_FILE = MEGABYTE


def read_channels(path: PathLike) -> u.Quantity:
    r"""Read the channels of a CALLISTO frequency program, ``frq*.cfg``.

    Parameters
    ----------
    path : str or path-like
        The file. Its channels are returned in their own order.

    Examples
    --------
    >>> from pathlib import Path
    >>> from solarsens.io import read_channels
    >>> _ = Path("frq00002.cfg").write_text("[0001]=0045.000,0\n[0002]=0870.000,0")
    >>> read_channels("frq00002.cfg")
    <Quantity [ 45., 870.] MHz>
    """
    with naming(path):
        entries = _entries(path)
        channels = [_channel(key, text) for key, text in entries.items() if key.isdecimal()]
        if not channels:
            raise SolarSensError("The file lists no channels, such as [0001]=0045.000,0.")
        key = "number_of_measurements_per_sweep"
        if key in entries and COUNT.quantity(entries[key], key) != len(channels):
            raise SolarSensError(
                f"The file promises {entries[key]} channels and lists {len(channels)}."
            )
        return FREQUENCY.quantity(channels * u.MHz, "channels").copy()


def _channel(key: str, text: str) -> float:
    # After the frequency comes a flag for light curves, so "45,5" is 45 MHz.
    match = re.fullmatch(r"([0-9]{1,6}(?:\.[0-9]*|,[0-9]+(?= *,))?) *(?:, *[0-9]{1,2})?", text)
    if not match:
        raise SolarSensError(f"[{key}] = {shown(text)} is not a channel such as 0045.000,0.")
    return float(match[1].replace(",", "."))


def _entries(path: PathLike) -> dict[str, str]:
    """Read the ``[key]=value`` lines, without C-style comments."""
    text = re.sub(r"//[^\n]*|/\*.*?(?:\*/|\Z)", "", read_text(path, LARGEST_FILE), flags=re.S)
    entries: dict[str, str] = {}
    for key, value in re.findall(r"(?m)^[ \t]*\[([^\]\n]{1,99})\][ \t]*=(.*)$", text):
        if entries.setdefault(key.strip().lower(), value.strip()) != value.strip():
            raise SolarSensError(f"{shown(key)} is set twice, to different values.")
    return entries
