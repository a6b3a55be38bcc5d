"""Per-frame figures as bars, whose number does not grow with the trace."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median_low

from gltrace.lint.report import Report
from gltrace.state.figures import FrameFigures
from gltrace.text import byte_size

MOST_BARS = 120
OUTLIER = 3  # loading would flatten every other bar if it were this many times as tall
TITLES = {
    "calls": "Calls",
    "draws": "Draws",
    "passes": "Passes",
    "state_changes": "State changes",
    "uploaded_bytes": "Uploads",
    "texture_bytes": "Texture memory",
    "tile_bytes": "Tile traffic (estimate)",
}


@dataclass(frozen=True, slots=True)
class Bar:
    """Heights are shares of the chart's. They differ only where a bar stands for several frames."""

    worst: float
    typical: float
    is_cut: bool
    label: str


@dataclass(frozen=True, slots=True)
class Chart:
    title: str
    typical: str
    worst: str
    worst_frame: int
    top: str
    bars: list[Bar]


def _chart(figure: str, frames: Sequence[FrameFigures]) -> Chart:
    word: Callable[[int], str] = byte_size if figure.endswith("_bytes") else "{:,}".format
    values: list[int] = [getattr(frame, figure) for frame in frames]
    count = min(MOST_BARS, len(frames))
    spans = list(pairwise(len(frames) * n // count for n in range(count + 1)))
    worst, worst_later = max(values), max(values[1:], default=0)
    top = 2 * worst_later if 0 < worst_later * OUTLIER < worst else worst

    def bar(start: int, stop: int) -> Bar:
        most, typical = max(values[start:stop]), median_low(values[start:stop])
        first, last = frames[start].frame, frames[stop - 1].frame
        label = f"Frame {first}: {word(most)}"
        if first != last:
            label = f"Frames {first}–{last}: median {word(typical)}, at most {word(most)}"
        return Bar(min(1, most / (top or 1)), min(1, typical / (top or 1)), most > top, label)

    worst_frame = frames[values.index(worst)].frame
    bars = [bar(*span) for span in spans]
    return Chart(TITLES[figure], word(median_low(values)), word(worst), worst_frame, word(top), bars)


def charted_frames(report: Report) -> list[FrameFigures]:
    """The calls after the last frame's end are only clearing up, unless they draw."""
    return [each for each in report.figures if each.frame < report.frames or each.draws]


def charts(frames: Sequence[FrameFigures]) -> list[Chart]:
    # State changes are counted only when something asks for them.
    has_changes = any(frame.state_changes for frame in frames)
    return [_chart(each, frames) for each in TITLES if frames and (has_changes or each != "state_changes")]
