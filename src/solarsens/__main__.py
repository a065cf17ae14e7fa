"""Run the command line as ``python -m solarsens``."""

from solarsens.cli import main

if __name__ == "__main__":
    main(prog_name="solarsens")
