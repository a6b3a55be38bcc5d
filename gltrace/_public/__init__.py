"""What `import gltrace` offers. These names, their arguments and their fields never change meaning."""

from gltrace._public.recording import record
from gltrace._public.trace import Trace, open
from gltrace._public.values import Call, Finding, Frame, Location, Report
from gltrace.errors import GltraceError

__all__ = ["Call", "Finding", "Frame", "GltraceError", "Location", "Report", "Trace", "open", "record"]
