"""Checks a trace against rules. These names are what a rule of your own needs."""

from gltrace.lint.finding import Advice, Finding, Severity
from gltrace.lint.rule import Option, Profile, Rule, on, on_call

__all__ = ["Advice", "Finding", "Option", "Profile", "Rule", "Severity", "on", "on_call"]
