"""The commands that describe a station's noise and sensitivity."""

from functools import partial
from typing import Any

import click
import numpy as np
from astropy.table import QTable

from solarsens import analysis, plotting
from solarsens._kinds import FREQUENCY
from solarsens._messages import rounded
from solarsens._tables import reference_row, sample_rows
from solarsens.cli import _options, _screen
from solarsens.cli._options import Files
from solarsens.io._files import write_text
from solarsens.io._station_reader import BUILT_IN_FOLDER
from solarsens.station import Station
from solarsens.sun import BurstRates, QuietSun

_polarization = click.option(
    "--polarization",
    type=click.Choice(["unpolarized", "linear", "rhcp", "lhcp"], case_sensitive=False),
    help="The burst's polarization; unpolarized by default.",
)


@click.command()
@click.argument("file", required=False)
@_options.output("The same as FILE.")
@_options.overwrite
def init(file: str | None, output: str | None, overwrite: bool) -> None:
    """Write a commented station file to start from.

    FILE is station.toml by default.
    """
    if file and output:
        raise click.UsageError("Give FILE or --output, not both.")
    path = file or output or "station.toml"
    template = (BUILT_IN_FOLDER / "callisto-typical.toml").read_text(encoding="utf-8")
    write_text(path, template.replace('"callisto-typical"', '"My station"'), overwrite)
    _screen.say(f"Wrote {path}. Edit it, then run: solarsens sensitivity {path}")


@click.command()
@click.argument("name", metavar="STATION")
@_options.frequency
@_options.detection
@_polarization
@_options.files
def sensitivity(
    name: str,
    frequency: tuple[str, ...],
    rule: dict[str, Any],
    polarization: str | None,
    files: Files,
) -> None:
    """Show the smallest burst that a station detects."""
    station = _options.load(name, frequency, rule)
    table = station.telescope.sensitivity(station.frequencies, polarization=polarization)
    table.meta["station"] = station.name
    rows = table[sample_rows(station.frequencies)]
    _screen.show_table(
        f"{station.name}: smallest detectable burst",
        {"frequency": rows["frequency"], "noise figure": rows["noise_figure"]} | _fluxes(rows),
    )
    _show_quiet_sun(station)
    files.finish(table, partial(plotting.plot_sensitivity, table))


@click.command()
@click.argument("name", metavar="STATION")
@_options.frequency
@_options.files
def budget(name: str, frequency: tuple[str, ...], files: Files) -> None:
    """Show how much noise each source and stage adds."""
    station = _options.load(name, frequency)
    table = station.telescope.budget(station.frequencies)
    table.meta["station"] = station.name
    channels = range(len(frequency)) if frequency else [reference_row(station.frequencies)]
    for channel in channels:
        kelvin, mismatch = table["temperature"][:, channel], table["mismatch"][:, channel]
        columns = {
            "source": table["name"],
            "noise": kelvin,
            "share": table["share"][:, channel],
        }
        title = (
            f"{station.name} at {station.frequencies[channel]:.6g}: "
            f"system temperature {rounded(kelvin.sum().value, 4)} K"
        )
        if np.abs(mismatch.value).sum() > 0.005:
            columns["from mismatch"] = mismatch
            title += f", of which mismatch causes {rounded(mismatch.sum().value)} K"
        _screen.show_table(title, columns)
    files.finish(table, partial(plotting.plot_budget, table))


@click.command()
@click.argument("names", metavar="STATION STATION...", nargs=-1, required=True)
@_options.frequency
@_options.detection
@_polarization
@_options.site
@_options.activity
@_options.files
def compare(
    names: tuple[str, ...],
    frequency: tuple[str, ...],
    rule: dict[str, Any],
    polarization: str | None,
    site: tuple[str, str] | None,
    rates: BurstRates,
    files: Files,
) -> None:
    """Compare two or more stations.

    The first sets the channels and the rule, and is the baseline of the
    improvement factor. Stations with a site also get their bursts a year.
    """
    stations = [_options.load(name, frequency, rule, site=site) for name in names]
    table = analysis.compare(stations, polarization=polarization, rates=rates)
    channels = stations[0].frequencies
    order = sample_rows(channels)[:, np.newaxis] + len(channels) * np.arange(len(stations))
    rows = table[order.ravel()]
    _screen.show_table(
        f"Smallest detectable burst, and the improvement over {stations[0].name}",
        {"frequency": rows["frequency"], "station": rows["station"]}
        | _fluxes(rows)
        | {"better by": rows["improvement"]}
        | _screen.bursts_column(rows),
    )
    files.finish(table, partial(plotting.plot_sensitivity, table))


def _fluxes(rows: QTable) -> dict[str, Any]:
    rules = {title: rows[f"{rule}_flux"] for rule, title in rows.meta["rules"].items()}
    return {"T_sys": rows["system_temperature"], "SEFD": rows["sefd"], **rules}


def _show_quiet_sun(station: Station) -> None:
    scope, channels = station.telescope, station.frequencies
    known = QuietSun._covers(FREQUENCY.to_si(channels.value))
    if not known.any():
        return
    table = scope.quiet_sun(channels if scope._shapes else channels[known])
    rows = table[sample_rows(table["frequency"])]
    activity = (scope.sun or QuietSun())._said("f107")
    _screen.show_table(
        f"The quiet Sun at F10.7 = {activity}, and whether it is detectable",
        {
            "frequency": rows["frequency"],
            "flux": rows["quiet_sun_flux"],
            "rise": rows["quiet_sun_rise"],
        }
        | {title: rows[f"by_{rule}"] for rule, title in rows.meta["rules"].items()},
    )
