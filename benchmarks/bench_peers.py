"""A cascade beside rf-linkbudget, and the import beside astropy's."""

import compileall
import subprocess
import sys
from pathlib import Path

import rf_linkbudget as rf

import solarsens
from solarsens import Amplifier

from bench_chain import SCOPE, band
from harness import race

GAINS_AND_FIGURES = [(-1, 1), (20, 1.5), (-3, 3), (-2, 2), (10, 4)]


def link_budget(hz):
    circuit, source, sink = rf.Circuit("chain"), rf.Source("antenna"), rf.Sink("receiver")
    stages = [
        rf.Amplifier(f"stage {place}", Gain=[(0, gain)], NF=figure, OP1dB=30, OIP3=40)
        for place, (gain, figure) in enumerate(GAINS_AND_FIGURES)
    ]
    for one, following in zip([source, *stages], [*stages, sink], strict=True):
        one["out"] >> following["in"]
    source["out"].regCallback(lambda self, f, p: {"f": f, "p": p, "Tn": 290})
    network = circuit.finalise()

    def simulate():
        data = circuit.simulate(network, source, sink, hz, [-100]).data
        return [data[f][-100][sink["in"]]["NF"] for f in hz]

    return simulate


def python(code):
    return lambda: subprocess.run([sys.executable, "-c", code], check=True)


def run():
    f = band(200)
    scope = SCOPE.clone(
        chain=[
            Amplifier(gain=f"{g} dB", noise_figure=f"{nf} dB") for g, nf in GAINS_AND_FIGURES
        ],
        receiver=SCOPE.receiver.clone(noise_figure="0 dB"),
    )
    theirs = link_budget(f.to_value("Hz").tolist())
    yield race(
        "noise figure, 200 frequencies",
        lambda: scope.noise_figure(f),
        "rf-linkbudget",
        theirs,
        None,
        rtol=1e-6,
    )
    compileall.compile_dir(Path(solarsens.__file__).parent, quiet=1)
    ours, plain = python("import solarsens"), python("import astropy.units")
    yield race(
        "import solarsens", ours, "import astropy.units", plain, 1.4, least_rounds=15
    )._replace(peak_mb=None)
