"""What a context offers, so that a fix names only functions that the app can call."""

from gltrace.api import catalog
from gltrace.trace.descriptions import ContextInfo


def offered(context: ContextInfo, canonical: str) -> str | None:
    """The function or one of its aliases.

    Drivers often give a later version than the app asked for, and its users' drivers may not, so an
    extension is preferred to a core function of that later version.
    """
    aliases = {name: each for name, each in catalog.functions().items() if each.canonical == canonical}
    is_fixed = context.version < 20

    def core(limit: int) -> list[str]:
        return [
            name
            for name, function in aliases.items()
            if any(version <= limit and (version < 20) == is_fixed for version in function.versions)
        ]

    extensions = context.extensions
    extended = [name for name, function in aliases.items() if extensions.intersection(function.extensions)]
    names = core(context.requested_version or context.version) or extended or core(context.version)
    return names[0] if names else None
