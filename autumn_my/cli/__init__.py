"""The command line: parse, call, print."""

from autumn_my.cli.app import app
from autumn_my.cli.narrow_encodings import protect_standard_streams


def main() -> None:
    protect_standard_streams()
    app(prog_name="autumn-my")
