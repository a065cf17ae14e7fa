"""What to change first."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.table import QTable

from solarsens import _equations as eq
from solarsens._equations import Floats
from solarsens._fields import require
from solarsens._html import html_table
from solarsens._messages import each_warning_once, megahertz, numbered, rounded
from solarsens._tables import count_text, make_table, reference_row
from solarsens._validation import Value
from solarsens.analysis._changes import Change, changes, find_preamplifier, with_preamplifier
from solarsens.analysis._gain_window import gain_window, spoken
from solarsens.analysis._overload import headroom, overload_assumptions
from solarsens.analysis._verdict import WORTHWHILE, min_flux, said_gain, verdicts
from solarsens.chain import Amplifier, Stage
from solarsens.detection import Detection
from solarsens.exceptions import SolarSensError
from solarsens.observing._observe import observing_assumptions
from solarsens.observing._yield import as_rates, count_bursts, key_frequencies
from solarsens.station import Station, as_station
from solarsens.sun import BurstRates
from solarsens.telescope import RadioTelescope
from solarsens.units import sfu

_ARTICLES_AMPLIFIER = Amplifier(name="preamplifier", gain="20 dB", noise_figure="1.5 dB")


@dataclass(frozen=True, eq=False, repr=False)
class Advice:
    """What `advise` found. Printing it gives the verdict and the ranking.

    Attributes
    ----------
    verdict : tuple of str
        Whether to preamplify, by frequency range, and what to change first.
    table : QTable
        A row for each ``change``, the best first, with its ``description``. Its
        ``improvement`` is the geometric mean across the band of the smallest burst
        before over after, and ``least`` and ``most`` are the extremes. ``min_flux``
        and ``flux_gain`` hold at ``frequency``. ``overloads`` marks a change that
        leaves no headroom, which ranks last. With a site there are also
        ``bursts_per_year`` and ``lower_bound``.
    stations : mapping of str to Station
        The station with each change made, by ``change``. They have no tolerances.
    gain_window : Quantity
        The least and the most useful gain of the preamplifier; inf if no limit is known.
    """

    verdict: tuple[str, ...]
    table: QTable
    stations: Mapping[str, Station]
    gain_window: u.Quantity

    def _columns(self) -> dict[str, list[str]]:
        """Write the ranking for reading, under the station as it is."""
        table, now = self.table, self.table.meta["as_built"]
        flags = [" (overloads)" if flag else "" for flag in table["overloads"]]
        fluxes = [now["min_flux"], *table["min_flux"].value]
        columns = {
            "change": ["as it is", *map(str.__add__, table["description"], flags)],
            "better by": ["", *map(rounded, table["improvement"].value)],
            f"sfu at {table['frequency'][0]:.4g}": [rounded(flux) for flux in fluxes],
        }
        if "bursts_per_year" in table.colnames:
            counts = zip(table["bursts_per_year"].value, table["lower_bound"], strict=True)
            columns[f"bursts a year at {now['burst_frequency']}"] = [
                count_text(*pair) for pair in [(now["bursts"], now["lower_bound"]), *counts]
            ]
        return columns

    def _rows(self) -> list[Any]:
        columns = self._columns()
        return [list(columns), *zip(*columns.values(), strict=True)]

    def __repr__(self) -> str:
        ranking = QTable(self._columns()).pformat(max_lines=-1, max_width=-1, align="<")
        return "\n".join([*self.verdict, "", *map(str.rstrip, ranking)])

    def _repr_html_(self) -> str:
        verdict = html_table("Verdict", (("", line) for line in self.verdict))
        return verdict + html_table("Changes, the best first", self._rows())


class _Outcome(NamedTuple):
    flux: Floats  # by channel, in sfu
    overloaded: str  # the name of a stage, if one is
    bursts: float = np.nan
    lower_bound: bool = False
    burst_hz: float = np.nan


@each_warning_once()
def advise(
    station: Station | RadioTelescope,
    frequency: Value = None,
    *,
    amplifier: Stage | None = None,
    detection: Detection | None = None,
    rates: BurstRates | None = None,
) -> Advice:
    """Say whether to preamplify, and rank the changes that an owner could make.

    Fluxes are on the antenna's axis. For a fixed antenna with a site, the
    improvement is that of the year's mean of 1 / flux, as the Sun is rarely on the axis.

    Parameters
    ----------
    station : Station or RadioTelescope
        With its ``signals``, if strong ones are to limit the gain.
    frequency : Quantity, optional
        By default, the station's channels.
    amplifier : Amplifier or TwoPort, optional
        The one to try if the station has none; by default the article's, with
        20 dB of gain and a noise figure of 1.5 dB.
    detection : Threshold or Radiometer, optional
        The rule; by default the telescope's.
    rates : BurstRates, optional
        By default those of a solar maximum.

    Examples
    --------
    >>> from solarsens.analysis import advise
    >>> from solarsens.io import read_station
    >>> advice = advise(read_station("paper-bare"), "245 MHz")
    >>> print(advice.verdict[0])
    245 MHz: preamplify. ... gains a factor 3.79, from 9551 to 2521 sfu. ...
    >>> advice.stations["add_preamplifier"].telescope.min_detectable_flux("245 MHz").round()
    <Quantity 2521. sfu>
    """
    station = as_station(station)._with(detection)._at_frequencies(frequency)
    rates = as_rates(rates)
    amplifier = require(amplifier or _ARTICLES_AMPLIFIER, Stage, "amplifier")
    built = find_preamplifier(station)
    amplified, place = (
        with_preamplifier(station, amplifier) if built is None else (station, built)
    )
    now, window = _outcome(station, rates), gain_window(amplified, place)
    if not np.all((now.flux > 0) & np.isfinite(now.flux)):
        raise SolarSensError(
            "The station has no noise in some channel, so nothing can be gained."
        )
    options = list(changes(station, amplifier, window.better_gain()))
    table, ranked = _ranking(station, now, options, rates)
    verdict = verdicts(amplified, place, is_built=built is not None)
    if now.overloaded:
        verdict.insert(
            0, f"As it is, {now.overloaded} is overloaded, and no figure below holds."
        )
    elif built is None and (hit := _overloaded(amplified)):
        verdict.insert(
            0, f"This preamplifier would overload {hit}; see the upper limit on gain."
        )
    verdict += [window.words(bool(station.signals)), _first_step(table, now)]
    table.meta["verdict"] = verdict
    stations = dict(zip(map(str, table["change"]), ranked, strict=True))
    bounds = [window.least, window.most] * u.dB
    return Advice(tuple(verdict), table, MappingProxyType(stations), bounds)


def _overloaded(station: Station) -> str:
    stages = headroom(station)
    return next(
        (spoken(str(name)) for name in stages["name"][stages["headroom"].value < 0]), ""
    )


def _outcome(station: Station, rates: BurstRates) -> _Outcome:
    outcome = _Outcome(min_flux(station), _overloaded(station))
    if station.site is None:
        return outcome
    few = station._at_frequencies(key_frequencies(station))
    hz = few._channels()
    if not rates._covers(hz).any():
        return outcome
    row, catch = np.where(rates._covers(hz), hz, np.inf).argmin(), count_bursts(few, rates)
    is_bound = bool(rates._is_lower_bound(hz, catch.best_flux)[row])
    return outcome._replace(
        bursts=float(catch.per_year[row]), lower_bound=is_bound, burst_hz=hz[row]
    )


def _ranking(
    station: Station, now: _Outcome, options: list[Change], rates: BurstRates
) -> tuple[QTable, list[Station]]:
    outcomes = [_outcome(option.station, rates) for option in options]
    after = np.array([outcome.flux for outcome in outcomes])
    factors = eq.quotient(now.flux, after)
    if station.site is not None and station.pointing.mode == "fixed":
        before = count_bursts(station, rates).inverse_flux
        if before.all():  # the Sun rises
            factors = (
                np.array([count_bursts(x.station, rates).inverse_flux for x in options])
                / before
            )
    mean, row = np.exp(np.log(factors).mean(axis=1)), reference_row(station.frequencies)
    overloads = np.array([bool(outcome.overloaded) for outcome in outcomes])
    columns = {
        "change": (numbered([option.key for option in options]), "Change"),
        "description": ([option.words for option in options], "What to do"),
        "improvement": (mean * u.one, "Improvement factor across the band"),
        "least": (factors.min(axis=1) * u.one, "Least improvement in a channel"),
        "most": (factors.max(axis=1) * u.one, "Most improvement in a channel"),
        "frequency": (np.repeat(station.frequencies[row], len(options)), "Frequency"),
        "min_flux": (after[:, row] * sfu, "Smallest burst on the axis"),
        "flux_gain": ((now.flux[row] - after[:, row]) * sfu, "Fall of the smallest burst"),
        "overloads": (overloads, "A stage is overloaded"),
    }
    as_built: dict[str, Any] = {"min_flux": float(now.flux[row])}
    if np.isfinite(now.bursts):
        columns["bursts_per_year"] = ([x.bursts for x in outcomes] / u.yr, "Bursts caught")
        columns["lower_bound"] = (
            [x.lower_bound for x in outcomes],
            "The count is a lower bound",
        )
        as_built |= {"bursts": now.bursts, "lower_bound": now.lower_bound}
        as_built["burst_frequency"] = megahertz(np.round(now.burst_hz, -5))
    table = make_table(
        columns,
        station=station.name,
        as_built=as_built,
        assumptions=_assumptions(station, rates),
    )
    order = np.lexsort((-mean, overloads))
    return table[order], [options[index].station for index in order]


def _first_step(table: QTable, now: _Outcome) -> str:
    best = table[0]
    if best["overloads"]:
        return "None of the changes tried avoids overload. Filter the strong signals out first."
    if now.overloaded:
        return f"Change first: {best['description']}, which ends the overload."
    gain = said_gain(best["improvement"].value)
    if best["improvement"] < WORTHWHILE:
        return f"No change tried is worth much; the best gains {gain}."
    text = f"Change first: {best['description']}. It gains {gain} across the band"
    if "bursts_per_year" in table.colnames:
        after = count_text(best["bursts_per_year"].value, best["lower_bound"])
        before = count_text(now.bursts, now.lower_bound)
        place = table.meta["as_built"]["burst_frequency"]
        text += f", and catches {after} bursts a year at {place} in place of {before}"
    return f"{text}."


def _assumptions(station: Station, rates: BurstRates) -> list[str]:
    lines = [*overload_assumptions(station), *station.telescope.detection._assumptions()]
    is_adrift = station.site is not None and station.pointing.mode == "fixed"
    lines.append(
        "Each change is tried alone. Its improvement is the geometric mean over the channels, "
        + ("of the sensitivity through a year." if is_adrift else "for a burst on the axis.")
    )
    if station.site is not None:
        lines += [*observing_assumptions(station, None), *rates._assumptions()]
    elif station.pointing.mode == "fixed":
        lines.append("Tracking is not judged, as the station has no site.")
    return list(dict.fromkeys(lines))
