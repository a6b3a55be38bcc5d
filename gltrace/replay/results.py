"""What a replay has to say for itself."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Problem:
    call: int  # the first that had it
    message: str

    def __str__(self) -> str:
        return f"call {self.call}: {self.message}"


@dataclass
class Readbacks:
    """How the data that the app read back compares with the replay's."""

    compared: int = 0
    different: list[int] = field(default_factory=list)  # call numbers
    checksums: list[int] = field(default_factory=list)  # of what the replay read at each of those


@dataclass
class Results:
    problems: dict[str, Problem] = field(default_factory=dict)  # by message
    readbacks: Readbacks = field(default_factory=Readbacks)
    errors: dict[int, int] = field(default_factory=dict)
