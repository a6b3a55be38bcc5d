"""What the user is looking at."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Selection:
    """Drives every pane. A pane shows things as they are just after `call`."""

    call: int
    frame: int
    attachment: str = "color0"  # color0 to colorN, depth or stencil
    pixel: tuple[int, int] | None = None  # from the bottom left, as GL counts
    finding: int | None = None  # the position in `Session.findings` of the one that led here
