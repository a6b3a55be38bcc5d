"""Runs rules over a trace."""

from collections.abc import Callable
from traceback import walk_tb

from gltrace.errors import GltraceError
from gltrace.lint.finding import Finding
from gltrace.lint.ledger import Ledger
from gltrace.lint.measurements import Measurements
from gltrace.lint.report import Report
from gltrace.lint.rule import Profile, Rule
from gltrace.lint.settings import Settings
from gltrace.lint.tally import LOOP_FRAMES
from gltrace.state.events import FrameEnd
from gltrace.state.figures import Figures
from gltrace.state.model import Model
from gltrace.text import counted
from gltrace.trace.reader import Trace

Progress = Callable[[int], object]


def find(trace: Trace, settings: Settings | None = None, progress: Progress | None = None) -> list[Finding]:
    """The trace's findings, ranked.

    `progress` is given the number of calls done after each frame, and may raise to cancel.
    """
    settings = settings or Settings()
    return _find(Model(trace), settings, progress, _measurements(trace, settings))


def _measurements(trace: Trace, settings: Settings) -> Measurements | None:
    return Measurements(trace, settings.frames) if settings.replay else None


def _find(
    model: Model, settings: Settings, progress: Progress | None, measurements: Measurements | None
) -> list[Finding]:
    trace = model.trace
    ledgers = {
        rule: Ledger(trace, rule.loop_only, settings.frames.__contains__)
        for rule in settings.rules()
        if measurements or not rule.needs_replay
    }
    if progress:
        model.on(FrameEnd, lambda event: progress(event.call.number + 1))
    try:
        for rule, ledger in ledgers.items():
            rule(model, ledger, settings.profile, settings.options.get(rule.name, {}), measurements)
        # To the end, whatever frames were chosen: later ones show what is the loop and what gets read.
        model.run()
        model.finish()
    except GltraceError:
        raise
    except Exception as error:
        _blame_rule(error, model)
        raise
    findings = [
        each for rule, ledger in ledgers.items() for each in ledger.findings(rule.name, rule.severity)
    ]
    return sorted(findings, key=lambda finding: finding.order)


def _blame_rule(error: Exception, model: Model) -> None:
    """A rule that crashes must not look like one that found something."""
    for frame, line in walk_tb(error.__traceback__):
        if isinstance(rule := frame.f_locals.get("self"), Rule):
            raise GltraceError(
                f"the rule {rule.name} failed near call {max(model.position - 1, 0)} with {error!r} "
                f"({frame.f_code.co_filename}:{line}): tell its author, and pass --ignore {rule.name}"
            ) from error


def check(trace: Trace, settings: Settings, progress: Progress | None = None) -> Report:
    """`find` for a gate: a damaged or empty trace is an error, and the report says what was not judged."""
    trace.verify()
    if not trace.gl_call_count:
        raise GltraceError(f"{trace.path} holds no GL call: record an app that draws with OpenGL ES")
    settings.frames.below(len(trace.all_frames), "frame")
    measurements = _measurements(trace, settings)
    model = Model(trace)
    figures = Figures(model, state_changes=False, swap_drops_depth=settings.profile is Profile.ANDROID)
    findings = tuple(_find(model, settings, progress, measurements))
    remarks = (*_remarks(trace, settings), *(measurements.remarks if measurements else ()))
    chosen = tuple(each for each in figures.frames if each.frame in settings.frames)
    shows_notes = settings.notes or bool(settings.select)
    return Report(trace.path, findings, trace.call_count, len(trace.frames), chosen, remarks, shows_notes)


def _remarks(trace: Trace, settings: Settings) -> tuple[str, ...]:
    rules, remarks = settings.rules(), []
    if len(trace.frames) <= LOOP_FRAMES and any(rule.loop_only for rule in rules):
        remarks.append(
            f"With {counted(len(trace.frames), 'frame')}, the trace is too short to tell the loop "
            f"from loading: record at least {LOOP_FRAMES + 1} for the rules on per-frame waste."
        )
    skipped = [rule.name for rule in rules if rule.needs_replay and rule.name in settings.select]
    if skipped and not settings.replay:
        remarks.append(f"Not checked without --replay: {', '.join(skipped)}.")
    return tuple(remarks)
