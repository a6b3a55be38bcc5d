"""Finds the commands, and turns every failure into one line and an exit status."""

import importlib
import os
import pkgutil
import signal
import sys
from pathlib import Path
from typing import Annotated

import typer

from gltrace import __version__
from gltrace.errors import GltraceError
from gltrace.text import printable

_FIRST = ("run", "view", "lint", "rule", "info", "dump", "replay")


def _command_modules() -> dict[str, str]:
    """A trailing underscore frees a name that Python keeps for itself."""
    names = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]
    names.sort(key=lambda name: _FIRST.index(name) if name in _FIRST else len(_FIRST))
    return {name.rstrip("_"): name for name in names if name != "main" and not name.startswith("_")}


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"gltrace {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Record, lint, replay and debug OpenGL ES programs."""


def _application(arguments: list[str]) -> typer.Typer:
    application = typer.Typer(
        callback=_root,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    modules = _command_modules()
    for name in arguments[:1] if arguments and arguments[0] in modules else modules:
        module = importlib.import_module(f"gltrace.cli.{modules[name]}")
        application.command(name, context_settings=getattr(module, "CONTEXT_SETTINGS", None))(module.command)
    return application


def _fail(message: str) -> int:
    print(f"gltrace: {printable(message)}", file=sys.stderr)
    return 2


def run(arguments: list[str]) -> int:
    command = typer.main.get_command(_application(arguments))
    try:
        try:
            with command.make_context("gltrace", arguments or ["--help"]) as context:
                command.invoke(context)
        finally:
            sys.stdout.flush()
    except typer.Exit as done:
        return done.exit_code
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except GltraceError as error:
        return _fail(str(error))
    except OSError as error:
        # Python would try the same output again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return 128 + signal.SIGPIPE
        return _fail(f"{error.filename or 'the output'}: {error.strerror or error}")
    except MemoryError:
        return _fail("out of memory: free some, or work on fewer frames")
    except Exception as error:
        # typer does not export the base class of its usage errors.
        if not hasattr(error, "format_message"):
            raise
        topic = " ".join(["gltrace", *(arguments[:1] if arguments[0] in _command_modules() else [])])
        return _fail(f"{' '.join(error.format_message().split())} See `{topic} --help`.")
    return 0


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")
    sys.exit(run(sys.argv[1:]))
