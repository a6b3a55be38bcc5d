from itertools import pairwise
from typing import Annotated

from gltrace.lint import Advice, Option, Rule, Severity
from gltrace.state.events import FrameEnd

WARM_UP_FRAMES = 2
# A change counts only if the longer frame takes this many times the shorter.
MIN_RATIO = 1.5
MIN_JUMPS = 4
MIN_FRAMES = 10  # with fewer, a busy machine would pass for an erratic app


class UnevenFrameRate(Rule):
    """Frame times that keep jumping up and down.

    ## Why

    A steady lower rate looks smoother than a higher one that stutters. The times are those of the recorded
    run, so they include the recorder's cost and whatever else that machine was doing.

    ## Bad

    ```c
    if (frame % 3 == 0) rebuild_all_chunks();
    draw(scene);
    ```

    ## Good

    ```c
    rebuild_chunks_for(2 /* ms */);
    draw(scene);
    ```

    ## Left alone

    - The first frames, a rare hitch, and a change from one steady rate to another.
    - A trace of fewer than twelve frames.
    - Pauses, as when loading or waiting for input.
    - Apps that never swap, or that swap several surfaces.
    """

    severity = Severity.NOTE
    guide = "Rendering on Demand or with an Animation Loop"
    min_jump_ms: Annotated[float, Option("The least change between two frames that is a jump.")] = 8.0
    min_share: Annotated[float, Option("The share of frames that must jump.")] = 0.2
    pause_ms: Annotated[float, Option("A frame longer than this is a pause.")] = 250.0

    def start(self) -> None:
        trace = self.model.trace
        self._times = {
            frame.number: 1000 * frame.seconds
            for frame in trace.frames[WARM_UP_FRAMES:]
            if frame.seconds and 0 < 1000 * frame.seconds <= self.pause_ms
        }
        self._jumps = {
            frame
            for (previous, before), (frame, time) in pairwise(self._times.items())
            if frame == previous + 1
            and abs(time - before) >= self.min_jump_ms
            and max(time, before) >= MIN_RATIO * min(time, before)
        }
        is_erratic = len(self._jumps) >= max(MIN_JUMPS, self.min_share * len(self._times))
        if is_erratic and len(self._times) >= MIN_FRAMES and trace.index.frames_end_at != "finish":
            self.model.on(FrameEnd, self.check)

    def check(self, event: FrameEnd) -> None:
        if event.frame in self._jumps and sum(each.presents > 0 for each in self.model.surfaces.values()) < 2:
            self.report(event.call, self._advice, group=self.name)

    def _advice(self) -> Advice:
        times = sorted(self._times.values())
        median, slow = times[len(times) // 2], times[len(times) * 9 // 10]
        return Advice(
            f"the frame time jumps by {self.min_jump_ms:g} ms or more in {len(self._jumps)} of {len(times)} "
            f"frames: it runs from {times[0]:.1f} to {times[-1]:.1f} ms, with a median of {median:.1f}",
            "Spread the slow frames' work over several, or hold a rate that the app can keep: nine frames in "
            f"ten would allow {1000 / slow:.0f} a second.",
        )
