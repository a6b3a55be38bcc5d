"""Every key, read from the bindings themselves."""

from collections.abc import Iterable, Mapping
from typing import ClassVar

from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Static

from ..palette import ACCENT

INTRODUCTION = (
    "Every pane shows things as they are just after the selected call. A letter steps forward, and its "
    "capital steps back. Frames, rows and tabs can be clicked."
)


class Help(ModalScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,question_mark,q", "dismiss", "Close")]

    def __init__(self, sections: Mapping[str, Iterable[BindingType]]) -> None:
        super().__init__()
        self._sections = sections

    def compose(self) -> ComposeResult:
        table = Table.grid(padding=(0, 2))
        table.add_column(justify="right", style=f"bold {ACCENT}")
        for title, bindings in self._sections.items():
            keys: dict[str, list[str]] = {}
            for binding in Binding.make_bindings(bindings):
                shown = self.app.get_key_display(Binding(binding.key, ""))
                keys.setdefault(binding.tooltip or binding.description, []).append(shown)
            if keys:
                table.add_row()
                table.add_row("", Text(title, "bold"))
            for meaning, names in keys.items():
                label = f"{names[0]}–{names[-1]}" if len(names) > 4 else " ".join(names)
                table.add_row(Text(label), Text(meaning))
        with VerticalScroll() as box:
            box.border_title, box.border_subtitle = "Help", "↑ ↓ scroll · esc closes"
            yield Static(INTRODUCTION)
            yield Static(table)
