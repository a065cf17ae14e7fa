"""Monte Carlo over three tolerances."""

import numpy as np

from solarsens.analysis import uncertainty

from bench_chain import SCOPE, band, bare_numpy
from harness import race, scaling

TOLERANCES = {
    "antenna.gain": "1 dB",
    "chain.lna.gain": "1 dB",
    "chain.lna.noise_figure": "0.2 dB",
}
BAND = band(200)


def ours(draws):
    return lambda: uncertainty(SCOPE, BAND, TOLERANCES, samples=draws)


def theirs():
    draws = np.random.default_rng(0).normal([6, 20, 1.5], [1, 1, 0.2], (10_000, 3))
    return bare_numpy(BAND.value, *draws.T[..., np.newaxis])


def run():
    percentiles = ours(10_000)().pdf_percentiles([16, 50, 84]).value
    np.testing.assert_allclose(percentiles, np.percentile(theirs(), [16, 50, 84], 0), rtol=0.02)
    yield race("10,000 draws, 200 channels", ours(10_000), "bare numpy", theirs, 2)
    yield scaling("draws", ours, 10_000)
