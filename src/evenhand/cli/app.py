"""The `evenhand` command and its exit statuses."""

import io
import sys
from typing import Annotated

import typer

from evenhand.cli.allocate import allocate
from evenhand.cli.audit import audit
from evenhand.cli.convert import convert
from evenhand.cli.explain import explain
from evenhand.cli.market import market
from evenhand.cli.serve import serve
from evenhand.cli.shares import shares
from evenhand.cli.verify import verify
from evenhand.model.errors import InputError, VerificationError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (allocate, verify, explain, shares, audit, market, convert, serve):
    app.command()(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"evenhand {version('evenhand')}")
        raise typer.Exit


@app.callback()
def _evenhand(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Divide indivisible goods fairly, and prove it to each participant."""


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Exits with 0 when done, 1 if verification fails and 2 on bad input."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(arguments, prog_name="evenhand")
    except VerificationError as error:
        print(f"Verification failed.\n{error}", file=sys.stderr)
        sys.exit(1)
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
