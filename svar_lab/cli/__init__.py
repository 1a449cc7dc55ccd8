"""The `svar-lab` command: one module a command. Only `serve` loads Dash, when it runs."""

import sys

import typer

from svar_core.errors import SvarError
from svar_lab.cli import compile, estimate, replicate, run, serve, simulate
from svar_lab.cli.console import print_in_any_encoding

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
app.callback(invoke_without_command=True)(serve.serve)
app.command(context_settings=simulate.FREE_OPTIONS)(simulate.simulate)
app.command(context_settings=simulate.FREE_OPTIONS)(estimate.estimate)
app.command()(replicate.replicate)
app.command()(run.run)
app.command("compile")(compile.compile_kernels)


def main() -> None:
    print_in_any_encoding()
    try:
        app()
    except SvarError as error:
        typer.echo(f"Error: {error}", err=True)
        sys.exit(2)
