"""The draw framebuffer just after the selected call."""

from dataclasses import replace

from rich.text import Text
from textual.app import ComposeResult
from textual.widgets import Static

from gltrace.debugger.selection import Selection
from gltrace.replay.picture import FramebufferView
from gltrace.text import printable

from ..controller import Controller, when_answered
from ..palette import SEVERITY_COLOURS
from ..panes._pane import Pane
from .canvas import Canvas


class PicturePane(Pane, can_focus=True):
    """The last picture stays up until the next is ready; the title always says which call it is of."""

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self.canvas = Canvas()
        self.view: FramebufferView | None = None
        self.failure = ""
        self.waiting = False
        self._message = Static(id="picture-message")
        self._caveat = Static(id="picture-caveat")

    def compose(self) -> ComposeResult:
        yield from (self.canvas, self._message, self._caveat)

    def on_mount(self) -> None:
        self.border_title = "Picture"
        self._say("Replaying…")
        self.set_interval(0.2, self._show_progress)

    def show(self, selection: Selection) -> None:
        self.waiting = True
        when_answered(self, self.session.replay.picture(self, selection), self._take, self._fail)

    def next_attachment(self) -> None:
        if self.view and self.view.attachment in (names := self.view.attachments):
            following = names[(names.index(self.view.attachment) + 1) % len(names)]
            self.controller.select(replace(self.controller.selection, attachment=following))

    def on_canvas_pointed(self, event: Canvas.Pointed) -> None:
        if self.view and self.view.picture:
            pixel = event.x, self.view.picture.height - 1 - event.y
            self.controller.select(replace(self.controller.selection, pixel=pixel))

    def _take(self, view: FramebufferView) -> None:
        self.view, self.failure, self.waiting = view, "", False
        picture, title = view.picture, f"After call {view.call}"
        self.canvas.show(picture.to_image() if picture else None)
        self._say("" if picture else f"No picture: {printable(view.absence)}", view.problems)
        self.border_subtitle = ""
        if picture:
            target = f"framebuffer {view.framebuffer}" if view.framebuffer else "surface"
            title += f" · {target}"
            facts = f"{view.attachment} {picture.width}×{picture.height} {picture.format}"
            if (
                (pixel := self.controller.selection.pixel)
                and pixel[0] < picture.width
                and pixel[1] < picture.height
            ):
                values = " ".join(
                    f"{v:.6g}" if isinstance(v, float) else str(v) for v in picture.pixel(*pixel)
                )
                facts = f"pixel {pixel[0]},{pixel[1]} = {values} · {facts}"
            self.border_subtitle = Text(printable(facts))
        self.border_title = Text(printable(title))

    def _fail(self, reason: str) -> None:
        self.view, self.failure, self.waiting = None, reason, False
        self.canvas.show(None)
        self.border_title, self.border_subtitle = "Picture", ""
        self._say(f"No picture: {reason}\n\nThe other panes still work, and the next step tries again.")

    def _say(self, message: str, problems: tuple[str, ...] = ()) -> None:
        self.canvas.display, self._message.display = not message, bool(message)
        if message:
            self._message.update(Text(message))
        self._caveat.display = bool(problems)
        if problems:
            more = f" (and {len(problems) - 1} more)" if problems[1:] else ""
            self._caveat.update(
                Text(f"May differ: {printable(problems[0])}{more}", SEVERITY_COLOURS["warning"])
            )

    def _show_progress(self) -> None:
        if self.waiting:
            progress = self.session.replay.progress
            self.border_subtitle = f"replaying {progress:.0%}" if progress < 1 else "replaying…"
