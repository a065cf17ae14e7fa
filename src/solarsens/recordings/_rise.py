"""How far a recording rises over its background."""

from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import QTable

from solarsens import _equations as eq
from solarsens._equations import Floats
from solarsens._fields import Physical, require
from solarsens._kinds import DURATION
from solarsens._messages import megahertz
from solarsens._offline import iso
from solarsens._tables import make_table
from solarsens._validation import Value
from solarsens.exceptions import SolarSensError
from solarsens.recordings import _statistics as stats
from solarsens.recordings._noise import judge_channels
from solarsens.recordings._spectrogram import Spectrogram, calendar_times

_QUIET_SHARE = 0.2
_LONGEST_BLOCK = 20


def rise(
    spectrogram: Spectrogram, *, quiet: Any = None, keep_flagged: bool = False
) -> Spectrogram:
    """Return each sample's rise over its channel's background, in dB.

    Clipped samples are masked, and so are dead channels and those with interference.

    Parameters
    ----------
    spectrogram : Spectrogram
        Not yet calibrated.
    quiet : pair of astropy.time.Time or str, optional
        An interval whose mean power is the background, such as ``("12:00", "12:02")``.
        By default it is found from the quietest fifth of the time, which fails if
        the Sun is active for longer than the rest.
    keep_flagged : bool, optional
        Whether to keep the channels that `measure_noise` would flag.
    """
    channels = judge_channels(require(spectrogram, Spectrogram, "spectrogram"))
    power = unclipped_power(spectrogram)
    if quiet is None:
        background, said = (
            _quiet_level(power, channels.rms),
            "the quietest part of each channel",
        )
    else:
        sweeps = spectrogram._sweeps(quiet, "quiet")
        background = stats.mean(power[:, sweeps])
        first, last = iso(spectrogram.times[sweeps][[0, -1]])
        said = f"the mean from {first} to {last}"
    ratio = power / background[:, np.newaxis]
    # A channel that clips only in a burst is sound for the rest of the time.
    bad = channels.dead | channels.interference | (spectrogram._clipped().mean(axis=1) > 0.5)
    bad &= not keep_flagged
    ratio[bad] = np.nan
    lines = [
        *spectrogram.meta.get("assumptions", ()),
        f"Background: {said}, taken as constant.",
        f"Masked: {bad.sum()} of {len(bad)} channels, and every clipped sample.",
    ]
    meta = spectrogram.meta | {"background": said, "assumptions": lines}
    return spectrogram.clone(data=eq.db_from_ratio(ratio) << u.dB, limits=None, meta=meta)


def light_curve(
    spectrogram: Spectrogram, *, average: Value = "1 s", quiet: Any = None
) -> QTable:
    """Average the rise over all unflagged channels and over time, in power.

    Parameters
    ----------
    spectrogram : Spectrogram
        Not yet calibrated. `Spectrogram.within` picks a band.
    average : Quantity, optional
        The time over which to average.
    quiet : pair of astropy.time.Time or str, optional
        As for `rise`.

    Returns
    -------
    QTable
        A row for each interval: ``time``, ``rise``, and its ``significance``, in
        units of the curve's own scatter from one interval to the next.
    """
    risen = rise(spectrogram, quiet=quiet)
    seconds = Physical("", DURATION, scalar=True).check(average, "average").to_value(u.s)
    size, runs = max(round(seconds / risen._cadence), 1), risen._runs()
    ratio = stats.mean(eq.ratio_from_db(risen.data.value), axis=0)
    pieces = [stats.block_means(ratio[run], size) for run in runs]
    curve, scatter = np.concatenate(pieces), stats.clipped_rms(stats.steps(pieces))[0]
    if not len(curve):
        raise SolarSensError(f"average = {seconds:g} s is longer than the recording.")
    middles = np.concatenate([stats.block_means(risen._seconds[run], size) for run in runs])
    start = risen.times[0]
    return make_table(
        {
            "time": (calendar_times(start.jd1, start.jd2 + middles / 86400), "UTC"),
            "rise": (eq.db_from_ratio(curve) * u.dB, f"Rise, {megahertz(risen._hz)}"),
            "significance": (eq.quotient(curve - 1, scatter), "Rise over the curve's scatter"),
        },
        station=risen.name,
        assumptions=risen.meta["assumptions"],
    )


def unclipped_power(spectrogram: Spectrogram) -> Floats:
    return np.where(spectrogram._clipped(), np.nan, eq.ratio_from_db(spectrogram._decibels()))


def _quiet_level(power: Floats, rms_db: Floats) -> Floats:
    """Average the stretches that lie within their noise of a low quantile.

    The quantile alone would lie under the true level, and on a step of the digitizer.
    """
    size = int(np.clip(power.shape[1] // 20, 1, _LONGEST_BLOCK))
    blocks = stats.block_means(power, size)
    low = stats.quantile(blocks, _QUIET_SHARE)[:, np.newaxis]
    noise = (rms_db / eq.DB_PER_E_FOLD / np.sqrt(size))[:, np.newaxis]
    return stats.mean_where(blocks, np.abs(blocks - low) <= 3.5 * noise * low)
