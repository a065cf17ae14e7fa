import pytest
from click.testing import CliRunner

from solarsens.cli import main


@pytest.fixture
def run():
    """Run the command line; a traceback or an unexpected status fails the test."""

    def invoke(*arguments, fails=False):
        result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
        assert (result.exit_code != 0) == fails, result.output
        return result.stderr if fails else result.stdout

    return invoke
