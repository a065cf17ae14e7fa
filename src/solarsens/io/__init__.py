"""Reading and writing files."""

from solarsens.io._results import read_result, write_result
from solarsens.io._station_reader import read_station
from solarsens.io._station_writer import write_station

__all__ = ["read_result", "read_station", "write_result", "write_station"]
