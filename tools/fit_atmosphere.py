"""Fit Atmosphere's coefficients: ``python tools/fit_atmosphere.py reference.csv``.

The table holds ITU-R P.676 as pycraf computes it from sea level, in the columns
freq_GHz, elevation_deg and pycraf_atten_dB.
"""

import sys

import numpy as np
from astropy.table import Table
from scipy.optimize import least_squares

from solarsens.sky._atmosphere import loss_db


def fit(path):
    table = Table.read(path, format="ascii.csv")
    table = table[(table["freq_GHz"] >= 0.2) & (table["freq_GHz"] <= 20)]
    ghz, degrees, loss = (
        np.asarray(table[name]) for name in ("freq_GHz", "elevation_deg", "pycraf_atten_dB")
    )

    def errors(logs):
        return np.log(loss_db(ghz, np.radians(degrees), *np.exp(logs)) / loss)

    return np.exp(least_squares(errors, np.log([0.03, 0.3, 1e-4, 0.005, 2, 1e-3])).x)


if __name__ == "__main__":
    print("COEFFICIENTS =", tuple(float(f"{value:.4g}") for value in fit(sys.argv[1])))
