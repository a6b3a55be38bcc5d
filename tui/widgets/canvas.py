"""Shows an image in the best way that the terminal has."""

import os
from functools import lru_cache

import numpy as np
from PIL import Image
from rich.color import Color
from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.app import ComposeResult
from textual.geometry import Region, Size
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

# Importing these asks the terminal what it can do, which works only before the app takes it over.
from textual_image import renderable, widget
from textual_image._terminal import get_cell_size

Graphics = type[widget.SixelImage] | type[widget.TGPImage]


def terminal_graphics() -> Graphics | None:
    """GLTRACE_GRAPHICS overrides the terminal's answer, which a multiplexer can get wrong."""
    detected = {renderable.SixelImage: "sixel", renderable.TGPImage: "kitty"}.get(renderable.Image, "blocks")
    kinds: dict[str, Graphics] = {"sixel": widget.SixelImage, "kitty": widget.TGPImage}
    return kinds.get(os.environ.get("GLTRACE_GRAPHICS") or detected)


@lru_cache(maxsize=16384)
def _half_block(top: tuple[int, int, int], bottom: tuple[int, int, int]) -> Segment:
    return Segment("▀", Style.from_color(Color.from_rgb(*top), Color.from_rgb(*bottom)))


class Canvas(Widget):
    """Fits an RGB image to its size and centres it."""

    ALLOW_SELECT = False

    class Pointed(Message):
        """A click on a pixel of the image, counted from its top left."""

        def __init__(self, x: int, y: int) -> None:
            super().__init__()
            self.x, self.y = x, y

    def __init__(self) -> None:
        super().__init__()
        graphics = terminal_graphics()
        self._graphics = graphics() if graphics else None
        self._lines: list[Strip] = []
        self._area = Region()
        self.image: Image.Image | None = None

    def compose(self) -> ComposeResult:
        if self._graphics is not None:
            yield self._graphics

    def show(self, image: Image.Image | None) -> None:
        self.image = image
        self._paint()

    def on_resize(self) -> None:
        self._paint()

    def on_click(self, event: events.Click) -> None:
        at, area = event.screen_offset - self.content_region.offset, self._area
        if self.image and area.contains_point(at):
            x = (at.x - area.x + 0.5) * self.image.width / area.width
            y = (at.y - area.y + 0.5) * self.image.height / area.height
            self.post_message(self.Pointed(int(x), int(y)))

    def render_line(self, y: int) -> Strip:
        width, style = self.size.width, self.rich_style
        if not 0 <= y - self._area.y < len(self._lines):
            return Strip.blank(width, style)
        line = Strip.join([Strip.blank(self._area.x, style), self._lines[y - self._area.y]])
        return line.adjust_cell_length(width, style)

    def _paint(self) -> None:
        self._lines = []
        image = self.image if self.size.area else None
        if image:
            self._area = self._fit(image)
        if self._graphics is not None:
            self._graphics.display = image is not None
            self._graphics.styles.width, self._graphics.styles.height = self._area.size
            self._graphics.styles.offset = self._area.offset
            self._graphics.image = image and _scaled(image, self._area.size, self._cell())
        elif image:
            rows = np.asarray(_scaled(image, self._area.size, (1, 2))).tolist()
            for tops, bottoms in zip(rows[::2], rows[1::2], strict=True):
                cells = map(_half_block, map(tuple, tops), map(tuple, bottoms))
                self._lines.append(Strip(cells, self._area.width))
        self.refresh()

    def _cell(self) -> tuple[int, int]:
        return (1, 2) if self._graphics is None else get_cell_size()

    def _fit(self, image: Image.Image) -> Region:
        cell_width, cell_height = self._cell()
        scale = min(self.size.width * cell_width / image.width, self.size.height * cell_height / image.height)
        width = max(round(image.width * scale / cell_width), 1)
        height = max(round(image.height * scale / cell_height), 1)
        return Region((self.size.width - width) // 2, (self.size.height - height) // 2, width, height)


def _scaled(image: Image.Image, cells: Size, cell: tuple[int, int]) -> Image.Image:
    size = cells.width * cell[0], cells.height * cell[1]
    # Enlarged pixels stay sharp, so that they can be told apart.
    return image.resize(size, Image.Resampling.NEAREST if size[0] >= image.width else Image.Resampling.BOX)
