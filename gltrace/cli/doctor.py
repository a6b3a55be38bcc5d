from gltrace.cli._arguments import Exit


def command() -> None:
    """Check the shim, EGL, the driver and the terminal, and say how to mend each."""
    from gltrace.doctor import examine
    from gltrace.text import printable

    failed = False
    for check in examine():
        print(f"{check.verdict:<8}{check.subject:<14}{printable(check.finding)}", flush=True)
        if check.remedy:
            print(f"{'':<22}To mend it: {check.remedy}")
        failed |= check.verdict == "FAILED"
    raise Exit(2 if failed else 0)
