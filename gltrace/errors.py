"""The errors that a user can act on."""


class GltraceError(Exception):
    """The job could not be done. The message is one line: the cause, then the remedy."""


class TraceError(GltraceError):
    """A file is not a trace that this release can read."""


class ReplayError(GltraceError):
    """There is no driver to replay on, or it crashed or hung."""
