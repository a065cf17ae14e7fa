"""The units of solar radio work.

========  ==========================================================
``sfu``   solar flux unit, 10⁻²² W m⁻² Hz⁻¹
``dBi``   antenna gain over an isotropic radiator
``dBd``   antenna gain over a half-wave dipole: 0 dBd is 2.15 dBi
``dBm``   power level over 1 mW, the same as ``u.dB(u.mW)``
``dBW``   power level over 1 W, the same as ``u.dB(u.W)``
========  ==========================================================

>>> from solarsens.units import dBd, dBi, dBm, dBW, sfu
>>> (250 * sfu).to("W / (m2 Hz)")
<Quantity 2.5e-20 W / (Hz m2)>
>>> (3.85 * dBd).to(dBi)
<Quantity 6. dBi>
>>> (-10 * dBm).to(dBW)
<Decibel -40. dB(W)>
"""

from contextlib import suppress

import astropy.units as u

__all__ = ["dBW", "dBd", "dBi", "dBm", "sfu"]

sfu = u.def_unit("sfu", 1e-22 * u.W / u.m**2 / u.Hz, doc="solar flux unit")
dBi = u.def_unit("dBi", u.dB, doc="decibels over an isotropic radiator")
dBd = u.dB(u.def_unit("dipole", 10 ** (2.15 / 10) * u.one, doc="gain of a dipole"))
dBm = u.dB(u.mW)
dBW = u.dB(u.W)

for _unit in (sfu, dBi):
    # Another package may own the name already; ours then works only as an object.
    with suppress(ValueError):
        u.add_enabled_units([_unit])
