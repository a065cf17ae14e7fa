from pathlib import Path

import astropy.units as u
import pytest

from solarsens import AssumptionWarning, SolarSensError
from solarsens.io import read_channels, read_curve, read_impedance

from helpers import close

UNITS = {"frequency_unit": "MHz", "unit": u.dB}
NEC = """NUMERICAL ELECTROMAGNETICS CODE
  FREQUENCY= {}E+01 MHZ
  - - - ANTENNA INPUT PARAMETERS - - -
  TAG SEG. VOLTAGE CURRENT IMPEDANCE
  1 5 1.0E+00 0.0E+00 2.2E-02 6.5E-04 4.5E+01-1.5E+00 2.2E-02 6.5E-04 1.1E-02
  - - - RADIATION PATTERNS - - -
  THETA PHI VERT. HOR. TOTAL
  90.00    0.00 -999.99 -999.99 -999.99 0.0000
  90.00  180.00 -999.99    {gain}    {gain} 0.0000
"""


def saved(text, encoding="utf-8"):
    Path("table.txt").write_bytes(text.encode(encoding))
    return "table.txt"


@pytest.mark.parametrize(
    ("text", "keywords"),
    [
        ("Freq (MHz),Gain [dB]\n45.5,-1.25\n1200,20", {}),
        ("FREQ (MHZ);GAIN (DB)\r\n45,5;−1,25\r\n;\r\n1200;20;\r\n", {}),
        ("sep=;\nfreq_MHz;gain_dB\n45,500;-1,25\n1.200;20", {}),
        ('"f/MHz","G/dB"\n"45,5","-1,25"\n"1200","20"', {}),
        ('Freq in MHz,Gain in dB\n45.5,-1.25\n"1,200",20', {}),
        ("Freq (MHz)\tGain (dB)\n45,5\t-1,25\n1 200\t20", {}),
        ("# Freq (MHz)  Noise Figure (dB)\n 45,5  -1,25\n1200  20", {}),
        ("Freq (GHz) Gain (dB)\n1.2 20\n0.0455 -1.25\n1.2 20", {}),
        (
            'My LNA, 2024\n"# Trace 1"\nPoints,2\n\nFreq,Gain\n'
            "Hz,dB\n+4.55E+007,-1.25\n1.2e9,20\nEND",
            {},
        ),
        ("No;Note;Freq (MHz);Gain (dB);Phase\n1;a, b;45,5;-1,25;3\n2;;1200;20;4", {}),
        ("45.5 MHz -1.25 dB\n1.2 GHz 20 dB", {}),
        ("45.5, -1.25, 0\n# a gap\n1200, 20, 0", UNITS),
        ("MHz,NF (dB),Gain (dB)\n45.5,1,-1.25\n1200,1,20", {"column": "gain"}),
        ("45.5 1 -1.25\n1200 1 20", UNITS | {"column": 2}),
        ("Freq (MHz)|Gain (dB)\n---|---\n45.5|-1.25\n1200|20", {}),
        ("MHz,dB\n４５.５,-1.25\n1200,20", {}),
    ],
    ids=range(16),
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_ways_to_save_one_table(text, keywords, encoding):
    curve = read_curve(saved(text, encoding), **keywords)
    close(curve.frequencies, [45.5, 1200] * u.MHz)
    close(curve.values, [-1.25, 20] * u.dB)


@pytest.mark.parametrize(
    ("text", "keywords", "message"),
    [
        ("Freq,Gain\n45,1\n90,2", {}, "frequency_unit"),
        ("Freq (MHz),Gain\n45,1\n90,2", {}, 'unit = "dB"'),
        ("Freq x 100 MHz;Gain (dB)\n1;1\n2;2", {}, "frequency_unit"),
        ("Freq (GHz),Gain (dB)\n1,1\n2,2", UNITS, "header says GHz"),
        ("MHz,dB\n45,5,1,25\n90,5,2,25", {}, "commas mark decimals"),
        ("45,1\n90,2,5", UNITS, "commas mark decimals"),
        ("900\t1\n1,200\t2", UNITS, "'1,200' is ambiguous"),
        ("900;1\n1.200;2", UNITS, "'1.200' is ambiguous"),
        ("MHz,dB\n45,n/a\n90,2\n99,3", {}, "Line 2.*'n/a' is not a number"),
        ("MHz,dB\n45,1\n90,2\n99,", {}, "Line 4.*empty"),
        ("MHz;dB\n4O;1\n90;2\n99;3", {}, "Line 2.*'4O'"),
        ("MHz;dB\n45;1\n90;2\n9O;3", {}, "Line 4.*'9O'"),
        ("MHz;dB;x\n45;1;7\n60;;7\n90;;7", {}, "Line 3.*empty"),
        ("45 1 7\n60 7\n90 1 7", UNITS, "Line 2 has fewer cells"),
        ("MHz,dB\n45,1\n45,9", {}, "45 MHz is repeated"),
        ("MHz,Gain (dB)\n45,1", {"column": "gian"}, "does not pick"),
        ("MHz,dB\n45,1", {"column": 0}, "does not pick"),
        ("dB,MHz\n1,45", {"column": False}, "does not pick"),
        ("MHz,dB\n45,1", {"column": True}, "does not pick"),
        ("just words", {}, "no rows"),
        ("# MHz S DB R 50\n1 2 3", UNITS, "Touchstone"),
        ("MHz;Gain (dB);NF (dB)\n45;;1\n90;;2", {}, "Line 2.*empty"),
        ("MHz;Gain (dB)\nabout 45;1\n90;2\n99;3", {}, "Line 2.*'about 45'"),
        ("MHz,Gain (dB)\n45,20", {"unit": u.one}, "header says dB"),
        ("MHz,dB\n45,5.5\n1,000,7.0", {}, "Line 3 has more"),
        ("MHz,dB\n45.5,5,5\n50.0,6,2", {}, "Line 2 has more"),
        ("MHz\tdB\n500\t6\n1.000\t7", {}, "'1.000' is ambiguous"),
        ("Nr;Taajuus;G\n1;45;5\n2;100;6", UNITS, "count the rows"),
        ("Freq,Gain,NF\n45,,1\n500,,2", UNITS, "Line 2.*empty"),
        ("Freq (MHz),45,100,870\nGain (dB),5.5,6,7.25", UNITS, "runs in rows"),
        ("MHz,dB\n45,5.5\n500,6.0\n~870,7.0", {}, "Line 4"),
    ],
    ids=range(31),
)
def test_doubtful_tables_name_the_cause(text, keywords, message):
    with pytest.raises(SolarSensError, match=message):
        read_curve(saved(text), **keywords)


def test_a_joint_between_sweeps_is_averaged_and_said():
    with pytest.warns(AssumptionWarning, match="mean"):
        close(read_curve(saved("MHz,dB\n45,20.1\n45,20.3")).values, "20.2 dB")


@pytest.mark.parametrize(
    "header", ["MHz,SWR,R,X", "f (MHz),a,Re(Z),Im(Z)", "Freq/MHz,a,Real (ohm),Imag (Ω)"]
)
def test_a_table_of_impedance(header):
    close(read_impedance(saved(f"{header}\n45,2,25,-30")).values, (25 - 30j) * u.ohm)


@pytest.mark.parametrize("header", ["MHz,Real,Imag", "MHz,Mag,Phase"])
def test_columns_that_may_not_be_impedance_must_be_named(header):
    path = saved(f"{header}\n45,0.2,0.1")
    with pytest.raises(SolarSensError, match="columns"):
        read_impedance(path)
    close(read_impedance(path, columns=[1, 2]).values, (0.2 + 0.1j) * u.ohm)


def test_nec_output_with_nulls_and_touching_columns():
    path = saved(NEC.format("4.0", gain="7.50") + NEC.format("5.0", gain="8.50"))
    close(read_curve(path)("45 MHz"), "8 dBi")
    close(read_impedance(path)("45 MHz"), (45 - 1.5j) * u.ohm)


def test_a_frequency_program_that_is_cut_short():
    with pytest.raises(SolarSensError, match="promises 2 channels and lists 1"):
        read_channels(saved("[number_of_measurements_per_sweep]=2\n[0001]=0045.000,0"))


def test_real_tables(data):
    nec = data / "tables/lpda_nec2_output.out"
    close(read_curve(nec).values, [9.94, 10.02, 9.52, 9.33, 9.02] * u.dB)
    close(read_impedance(nec)("35 MHz"), (45.003 - 1.3263j) * u.ohm)
    close(read_impedance(data / "tables/BurnsZ.txt")("10 MHz"), (1.795 - 597.1j) * u.ohm)
    close(read_curve(data / "tables/fee.txt", **UNITS)("10.83 MHz"), "35.89 dB")
    analyser = read_curve(data / "tables/amp_300_gain.csv", frequency_unit=u.Hz, unit="dB")
    close(analyser("59.5 MHz"), "13.5676808 dB")
    for name, ends in (("frq00800", [110, 870]), ("frq01000", [1000, 1602.7])):
        close(read_channels(data / f"callisto/{name}.cfg")[[0, 199]], ends * u.MHz)
