"""What the user chose for one run of lint."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from gltrace.errors import GltraceError
from gltrace.lint.registry import installed_rules, rules_named
from gltrace.lint.rule import Profile, Rule
from gltrace.lint.wording import unknown_name
from gltrace.ranges import Ranges


@dataclass(frozen=True)
class Settings:
    select: tuple[str, ...] = ()  # rules and families; all of them if empty
    ignore: tuple[str, ...] = ()
    profile: Profile = Profile.APPLE
    frames: Ranges = field(default_factory=Ranges)
    options: Mapping[str, Mapping[str, object]] = field(default_factory=dict)  # by rule
    notes: bool = False  # list them in full, as is done anyway when rules are selected
    replay: bool = False  # execute the trace, for the rules that measure

    def rules(self) -> list[type[Rule]]:
        """A rule selected by its own name outlasts an ignored family."""
        installed = installed_rules()
        for name in self.options:
            if name not in installed:
                raise unknown_name("rule", name, installed, "`gltrace rule` lists them")
        selected = rules_named(self.select) if self.select else installed.values()
        ignored = rules_named(self.ignore)
        rules = [
            rule
            for rule in selected
            if self.profile in rule.profiles
            and (rule not in ignored or (rule.name in self.select and rule.name not in self.ignore))
        ]
        if not rules:
            raise GltraceError("no rule is left to check: select more or ignore fewer")
        return rules
