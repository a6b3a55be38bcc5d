"""The picture just after a call."""

from typing import TYPE_CHECKING

from gltrace.replay.picture import FramebufferView
from gltrace.replay.protocol import Request

if TYPE_CHECKING:
    from gltrace.replay.player import Player


class ReadPicture(Request[FramebufferView], frozen=True):
    call: int
    attachment: str = "color0"

    def answer(self, player: "Player") -> FramebufferView:
        raise NotImplementedError
