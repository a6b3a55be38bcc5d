"""The picture that a frame ends with."""

from typing import TYPE_CHECKING

from gltrace.replay.picture import FramebufferView
from gltrace.replay.protocol import Request

if TYPE_CHECKING:
    from gltrace.replay.player import Player


class ReadFrame(Request[FramebufferView], frozen=True):
    frame: int

    def answer(self, player: "Player") -> FramebufferView:
        from gltrace.replay.snapshots import play_frame

        frame = player.trace.all_frames[self.frame]
        player.seek(frame.start, frame.stop)
        reading, _ = play_frame(player, frame, frame.stop)
        return FramebufferView(
            frame.stop - 1, picture=reading.picture, absence=reading.absence, problems=player.problems
        )
