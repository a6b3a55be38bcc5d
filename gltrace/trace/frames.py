"""A trace's frames, as its index tells them."""

from dataclasses import dataclass

from gltrace.trace.index import Index


@dataclass(frozen=True, slots=True)
class Frame:
    number: int
    start: int  # its first call
    stop: int  # one past its last
    draws: int
    seconds: float | None  # since the frame before; unknown for the first
    ended: bool = True

    @property
    def calls(self) -> int:
        return self.stop - self.start


def frames_of(index: Index) -> list[Frame]:
    frames: list[Frame] = []
    start, draws_before, previous_time = 0, 0, None
    for stop, draws, time in index.frame_ends:
        seconds = None if previous_time is None or not time else (time - previous_time) / 1e9
        frames.append(Frame(len(frames), start, stop, draws - draws_before, seconds))
        start, draws_before, previous_time = stop, draws, time
    if start < index.calls:
        frames.append(Frame(len(frames), start, index.calls, index.draws - draws_before, None, False))
    return frames
