"""A station on one self-contained web page."""

from solarsens.report._page import render_report, write_report

__all__ = ["render_report", "write_report"]
