"""A team's own lint rule. After `pip install .` here, gltrace finds it through the entry point."""

from typing import Annotated

from gltrace.lint import Advice, Option, Rule, on_call
from gltrace.trace.call import Call


class HugeTexture(Rule):
    """A texture larger than our oldest phone should have to hold.

    ## Why

    Our art budget allows 256 pixels a side.
    """

    family = "house"
    longest_side: Annotated[int, Option("The most pixels that a side may have.")] = 256

    @on_call("glTexImage2D", "glTexStorage2D")
    def check(self, call: Call) -> None:
        width, height = call["width"], call["height"]
        if max(width, height) > self.longest_side:
            advice = Advice(f"a texture of {width}×{height}", f"Scale it down to {self.longest_side} a side.")
            self.report(call, lambda: advice)
