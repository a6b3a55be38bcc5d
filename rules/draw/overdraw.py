from typing import Annotated

from gltrace.lint import Advice, Option, Rule, Severity, on
from gltrace.state.events import PassEnded


class Overdraw(Rule):
    """A pass that shades each pixel many times over.

    ## Why

    A tile GPU can drop hidden opaque surfaces that are depth tested, but it must shade every blended layer,
    and many GPUs shade every layer that has no depth test. Fill rate and power go with the number of layers.

    ## Bad

    ```c
    glEnable(GL_BLEND);
    for (int i = 0; i < 10; i++) draw_full_screen(layers[i]);
    ```

    ## Good

    ```c
    draw_full_screen(layers_combined_once);
    ```

    ## Left alone

    - Opaque, depth-tested draws, which together count as one layer. `draw-order` judges their order.
    - Draws that write no colour, and pixels where the depth or stencil test rejects the whole draw.
    - A deep pile in a small part of the target: the limit is on the average.
    - The first frame of a longer trace, where textures are baked.
    """

    severity = Severity.NOTE
    needs_replay = True
    guide = "Tile-Based Deferred Rendering"

    min_layers: Annotated[float, Option("The average layers a pixel at which a pass is flagged.")] = 4.0

    @on(PassEnded)
    def _judge(self, event: PassEnded) -> None:
        render_pass = event.render_pass
        first, target = render_pass.first_draw, render_pass.target
        if not self.measurements or not first or (first.frame == 0 and len(self.model.trace.frames) > 1):
            return
        measure = self.measurements.sample.passes.get(first.number)
        if not measure or measure.layers < self.min_layers:
            return
        if measure.blended_layers >= measure.layers / 2:
            fix = (
                "Merge layers that do not change, trim sprites to their visible shape, "
                "or draw soft effects at a lower resolution."
            )
        else:
            fix = "Skip what later draws cover, or draw opaque layers front to back with a depth test."
        advice = Advice(
            f"the pass that starts here shades each pixel of {target} ({target.width}×{target.height}) "
            f"{measure.layers:.1f} times on average and up to {measure.deepest} times; "
            f"{measure.blended_layers:.1f} of those layers are blended",
            fix,
        )
        self.report(first, lambda: advice)
