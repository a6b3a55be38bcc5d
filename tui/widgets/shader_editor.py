"""GLSL, highlighted, with the lines that the driver complains of marked."""

from collections.abc import Collection

from pygments.lexers.graphics import GLShaderLexer
from pygments.token import Comment, Keyword, Name, Number
from rich.text import Text
from textual.widgets import TextArea

from ..palette import ACCENT, GROUP, MUTED, SEVERITY_COLOURS, VALUE

_COLOURS = (
    (Comment.Preproc, ACCENT),
    (Comment, MUTED),
    (Keyword.Type, VALUE),
    (Keyword, GROUP),
    (Name.Builtin, ACCENT),
    (Number, SEVERITY_COLOURS["warning"]),
)
FAULTY = "underline on #5a2434"


def _highlighted(source: str) -> list[Text]:
    text = Text(source, end="", no_wrap=True)
    for start, token, value in GLShaderLexer().get_tokens_unprocessed(source):
        if colour := next((colour for kind, colour in _COLOURS if token in kind), None):
            text.stylize(colour, start, start + len(value))
    return list(text.split("\n", allow_blank=True))


class ShaderEditor(TextArea):
    def __init__(self) -> None:
        self._lexed: list[str] = []
        self._coloured: list[Text] = []
        self._faulty: Collection[int] = ()
        super().__init__(read_only=True, show_line_numbers=True, tab_behavior="indent", compact=True)
        self.cursor_blink = False

    def mark(self, lines: Collection[int]) -> None:
        """Lines count from 1."""
        self._faulty = lines
        self.notify_style_update()  # drops the lines that are already drawn
        self.refresh()

    def get_line(self, line_index: int) -> Text:
        if self._lexed != self.document.lines:
            self._lexed = list(self.document.lines)
            self._coloured = _highlighted("\n".join(self._lexed))
        line = self._coloured[line_index].copy()
        line.end, line.no_wrap = "", True
        if line_index + 1 in self._faulty:
            line.stylize(FAULTY)
        return line
