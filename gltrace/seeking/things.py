"""What holds pixels, and the steps that read and write them."""

from collections.abc import Collection, Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

from gltrace.api import gl

COLOR, DEPTH, STENCIL = gl.COLOR_BUFFER_BIT, gl.DEPTH_BUFFER_BIT, gl.STENCIL_BUFFER_BIT
MIPMAPS = 0  # stands for all the levels that glGenerateMipmap makes
NEVER = 1 << 63


class Storage(NamedTuple):
    width: int
    height: int
    samples: int = 0
    format: int = 0


class Image(NamedTuple):
    owner: "Owner"
    aspect: int
    face: int = 0
    level: int = 0
    layer: int = 0


@dataclass(eq=False, slots=True)
class Owner:
    """A texture, a renderbuffer or a surface."""

    target: int = 0  # of a texture
    storage: dict[tuple[int, int], Storage] = field(default_factory=dict)  # by face and level
    images: set[Image] = field(default_factory=set)  # those that steps may write
    # Its pixels can be reached in a way that is not followed, so every write to it counts.
    is_exposed: bool = False
    level_changes: int = 0
    gone_at: int = NEVER

    def image(self, aspect: int, face: int = 0, level: int = 0, layer: int = 0) -> Image:
        image = Image(self, aspect, face, level, layer)
        if image not in self.images:
            self.images.add(image)
            if any(each.aspect == MIPMAPS for each in self.images):
                self.is_exposed |= any(each.level for each in self.images)
        return image


def storage_of(image: Image) -> Storage | None:
    return image.owner.storage.get((image.face, image.level))


@dataclass(eq=False, slots=True)
class Framebuffer:
    attachments: dict[int, Image] = field(default_factory=dict)
    draw_buffers: tuple[int, ...] = (gl.COLOR_ATTACHMENT0,)
    read_buffer: int = gl.COLOR_ATTACHMENT0
    was_incomplete: bool = False

    def images(self, aspects: int) -> tuple[Image, ...]:
        """Those that a draw or a clear would write."""
        points = self.draw_buffers if aspects & COLOR else ()
        points += (gl.DEPTH_ATTACHMENT,) if aspects & DEPTH else ()
        points += (gl.STENCIL_ATTACHMENT,) if aspects & STENCIL else ()
        return self.at(*points)

    def at(self, *points: int) -> tuple[Image, ...]:
        return tuple(self.attachments[point] for point in points if point in self.attachments)

    @property
    def layout(self) -> Hashable:
        return self.read_buffer, *((*each, storage_of(each[1])) for each in self.attachments.items())

    @property
    def size(self) -> tuple[int, int] | None:
        """None unless a clear is sure to reach every pixel of every attachment."""
        shapes = {(storage_of(image) or (0, 0, 0))[:3] for image in self.attachments.values()}
        if self.was_incomplete or len(shapes) != 1:
            return None
        width, height, _ = shapes.pop()
        return (width, height) if width > 0 and height > 0 else None


@dataclass(eq=False, slots=True)
class Program:
    units: dict[int, int] = field(default_factory=dict)  # by the location of a sampler
    samples_any_unit: bool = False
    stores: bool = False  # to buffers or images
    is_deleted: bool = False


@dataclass(slots=True)
class Step:
    """One call, or the draws among the calls from `start` to `stop`."""

    start: int
    stop: int
    writes: tuple[Image, ...] = ()
    reads: tuple[Image, ...] = ()
    samples: Collection[Owner] | None = ()  # None for every texture
    replaces: tuple[Image, ...] = ()  # leaves nothing of what these held
    # A later step with the same footprint writes the very same pixels, whichever those are.
    footprint: Hashable = None
    is_draws: bool = False
    has_other_effects: bool = False
    is_skippable: bool = True
