"""Summarise NOAA's solar data: ``python tools/fit_sun.py noon_flux.csv bursts.csv``.

The first table has the columns date, freq_MHz, flux_sfu and quality; the second
date, type, freq_MHz and peak_sfu.
"""

import csv
import sys
from statistics import median

from solarsens.sun._bursts import LISTED_MHZ, THRESHOLDS_SFU, YEARS


def select(path, year, mhz):
    with open(path, newline="") as file:
        rows = csv.DictReader(file)
        return [r for r in rows if r["date"][:4] == str(year) and r["freq_MHz"] == str(mhz)]


def quiet_sun(path):
    def typical(year, mhz):
        rows = select(path, year, mhz)
        return median(float(r["flux_sfu"]) for r in rows if r["quality"] != "uncertain")

    # The 2025 reports lack 2800 MHz, which is F10.7; 2695 MHz is close to it.
    f107 = (typical(2016, 2800), typical(2025, 2695))
    return f107, {mhz: (typical(2016, mhz), typical(2025, mhz)) for mhz in LISTED_MHZ}


def burst_counts(path):
    def counts(year, mhz):
        peaks = [float(r["peak_sfu"]) for r in select(path, year, mhz) if r["type"] == "RBR"]
        return [sum(peak >= level for peak in peaks) for level in THRESHOLDS_SFU.tolist()]

    return {name: [counts(year, mhz) for mhz in LISTED_MHZ] for name, year in YEARS.items()}


if __name__ == "__main__":
    f107, fluxes = quiet_sun(sys.argv[1])
    print(f"F107 = {f107}\nRSTN = {fluxes}\nCOUNTS = {burst_counts(sys.argv[2])}")
