from gltrace.lint import Advice, Rule, on
from gltrace.state.context import Context
from gltrace.state.events import TextureUpload
from gltrace.text import byte_size

from ._waits import Waits, when


class TextureUpdateStall(Rule):
    """Uploading from client memory to a texture in flight.

    ## Why

    Draws that the GPU has yet to run need the old texels. The driver must wait for those draws, or keep
    a second copy of the texture.

    ## Bad

    ```c
    glBindTexture(GL_TEXTURE_2D, video);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, width, height, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    draw(screen);
    ```

    ## Good

    ```c
    glBindTexture(GL_TEXTURE_2D, video[frame % 2]);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, width, height, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    draw(screen);
    ```

    ## Left alone

    - Double or triple buffering.
    - Uploads from an unpack buffer, which the GPU does in its turn.
    - A texture that no draw has used, or whose draws a finish or a fence has seen completed.
    """

    loop_only = True
    guide = "Use Double Buffering to Avoid Resource Conflicts"

    def start(self) -> None:
        self._waits = Waits(self.model)

    @on(TextureUpload)
    def check(self, event: TextureUpload) -> None:
        context = self.model.context
        if context and event.in_flight and not event.unpack_buffer:
            stalls = self._waits.is_new()
            self.report(event.call, lambda: _advice(event, context), about=event.texture, stalls=stalls)


def _advice(event: TextureUpload, context: Context) -> Advice:
    call, texture = event.call, event.texture
    fix = "Take turns between two or three textures"
    if (context.info.requested_version or context.version) >= 30:
        fix += ", or upload from a GL_PIXEL_UNPACK_BUFFER"
    return Advice(
        f"{call.name} writes {byte_size(event.bytes)} of {texture} "
        f"while a draw of {when(texture.use, call.frame)} may still read it",
        f"{fix}.",
    )
