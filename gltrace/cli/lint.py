"""gltrace lint"""

from collections.abc import Sequence
from enum import StrEnum
from io import StringIO
from pathlib import Path
from typing import Annotated

import typer

from gltrace.cli._common import FramesOption, console, open_trace, progress, write_output
from gltrace.errors import GltraceError
from gltrace.lint.finding import Severity
from gltrace.lint.formats import Format
from gltrace.lint.report import Report
from gltrace.lint.rule import Profile
from gltrace.lint.settings import Settings
from gltrace.ranges import Ranges


class FailOn(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    NOTE = "note"
    NEVER = "never"


def command(
    traces: Annotated[list[Path], typer.Argument(metavar="TRACE...", help="Files made by `gltrace run`.")],
    select: Annotated[
        list[str] | None, typer.Option(metavar="L", help="Check only these rules or families, with commas.")
    ] = None,
    ignore: Annotated[
        list[str] | None, typer.Option(metavar="L", help="Leave out these rules or families, with commas.")
    ] = None,
    fail_on: Annotated[FailOn, typer.Option(help="Exit with 1 at this severity or above.")] = FailOn.WARNING,
    frames: FramesOption = None,
    notes: Annotated[bool, typer.Option("--notes", help="List notes in full, not just their rules.")] = False,
    replay: Annotated[
        bool,
        typer.Option("--replay", help="Also execute the trace, to measure pixels and find every GL error."),
    ] = False,
    profile: Annotated[Profile, typer.Option(help="Whose GPUs to judge for.")] = Profile.APPLE,
    form: Annotated[Format, typer.Option("--format", help="The form of the report.")] = Format.TEXT,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FILE", help="Write the report to this file.")
    ] = None,
) -> None:
    """Find what a trace wastes or gets wrong, and where."""
    if output and output.exists() and any(output.samefile(path) for path in traces):
        raise GltraceError(f"the report would replace the trace {output}: give -o another name")
    notes = notes or fail_on is FailOn.NOTE
    settings = Settings(
        _names(select), _names(ignore), profile, Ranges.parse(frames), notes=notes, replay=replay
    )
    settings.rules()  # a mistyped name is refused before any trace is read
    raise typer.Exit(_lint(traces, settings, fail_on, form, output))


def lint_and_report(paths: list[Path]) -> int:
    """With the default options, for the traces of one run. Returns the exit status."""
    # A launcher may look at EGL and leave the drawing to another process.
    return _lint([path for path in paths if _has_gl_calls(path)] or paths, Settings())


def _has_gl_calls(path: Path) -> bool:
    from gltrace.trace.reader import Trace

    with Trace(path) as trace:
        return trace.gl_call_count > 0


def _names(lists: list[str] | None) -> tuple[str, ...]:
    return tuple(name.strip() for names in lists or () for name in names.split(",") if name.strip())


def _check(path: Path, settings: Settings) -> Report:
    from gltrace.lint.engine import check

    with open_trace(path) as trace, progress("Linting") as show:
        return check(trace, settings, lambda done: show(done, trace.call_count))


def _lint(
    paths: Sequence[Path],
    settings: Settings,
    fail_on: FailOn = FailOn.WARNING,
    form: Format = Format.TEXT,
    output: Path | None = None,
) -> int:
    reports = [_check(path, settings) for path in paths]
    if output:
        from rich.console import Console

        text = StringIO()
        form.write(reports, Console(file=text, force_terminal=False))
        write_output(text.getvalue(), output)
    else:
        form.write(reports, console())
    if fail_on is FailOn.NEVER:
        return 0
    limit = Severity(fail_on.value).rank
    return int(any(finding.severity.rank <= limit for report in reports for finding in report.findings))
