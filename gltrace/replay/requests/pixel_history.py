"""What this frame has done to one pixel."""

from typing import TYPE_CHECKING, Any, Literal

from msgspec import Struct, structs

from gltrace.replay.protocol import Request

if TYPE_CHECKING:
    from gltrace.replay.player import Player

# Colour is always red, green, blue and alpha, typed as in `Picture`. Depth and stencil are one number.
Value = tuple[int | float, ...]


def format_pixel(value: Value, digits: int = 7) -> str:
    return " ".join(f"{each:3}" if isinstance(each, int) else f"{each:.{digits}g}" for each in value)


def pixel_as_json(value: Value) -> list[int | float | str]:
    """JSON has no word for infinity or NaN."""
    return [each if abs(each) < float("inf") else str(each) for each in value]


class Touch(Struct, frozen=True):
    call: int
    function: str
    attachment: str  # where the image was attached for that call
    kind: Literal["clear", "draw", "blit"]
    passed: bool | None  # None where it cannot be told; `note` then says why
    before: Value
    after: Value
    rejected_by: str | None = None  # such as "scissor test", "culling" or "color mask"
    fragments: int | None = None  # of a draw, that reached the depth and stencil tests here; up to 255
    note: str | None = None

    @property
    def outcome(self) -> str:
        if self.passed is None:
            return f"unknown, as {self.note}"
        if self.rejected_by:
            return f"rejected by {self.rejected_by}"
        word = {"clear": "cleared", "draw": "passed", "blit": "copied"}[self.kind]
        return f"{word}, {self.fragments} fragments" if (self.fragments or 0) > 1 else word

    def as_json(self) -> dict[str, Any]:
        values = {"before": pixel_as_json(self.before), "after": pixel_as_json(self.after)}
        return structs.asdict(self) | values


class PixelHistory(Struct, frozen=True):
    attachment: str
    format: str
    value: Value  # just after the call that was asked about
    white: float  # the value of a full channel
    touches: tuple[Touch, ...]


class ReadPixelHistory(Request[PixelHistory], frozen=True):
    """From the start of the frame up to and including `call`, for the image that is attached then."""

    call: int
    pixel: tuple[int, int]  # from the bottom left
    attachment: str = "color0"

    def answer(self, player: "Player") -> PixelHistory:
        from gltrace.replay.pixel_history import trace_pixel

        return trace_pixel(player, self)
