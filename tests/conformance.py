"""`make conformance`: piglit's ES programs that pass untraced must pass traced, and verify in replay.

Give a directory as the argument to keep the traces there.
"""

import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from harness import GLTRACE, run

PROGRAM = re.compile(r".*_gles[123]|gles-3\.0-.*")


def piglit_programs():
    directory = next(Path("/usr/lib").glob("*/piglit/bin"), None)
    if not directory:
        sys.exit("piglit is not installed: install the package piglit")
    return sorted(path for path in directory.iterdir() if PROGRAM.fullmatch(path.name))


def passes(command, directory):
    variables = os.environ | {"PIGLIT_PLATFORM": "x11_egl"}
    try:
        done = run([*command, "-auto"], env=variables, cwd=directory, stdin=subprocess.DEVNULL)
    except subprocess.TimeoutExpired:
        return False
    return done.returncode == 0 and '"result": "pass"' in done.stdout


def examine(program, directory):
    """The outcome, the number of reads compared, and what replay said."""
    if not passes([program], directory):
        return "do not pass untraced", 0, ""
    trace = directory / f"{program.name}.gltrace"
    if not passes([*GLTRACE, "run", "-o", trace, "--", program], directory):
        return "FAIL traced", 0, ""
    replayed = run([*GLTRACE, "replay", "--verify", trace])
    if replayed.returncode:
        return "FAIL in replay", 0, replayed.stdout + replayed.stderr
    reads = int(re.search(r"Compared ([\d,]+) read", replayed.stdout)[1].replace(",", ""))
    return "pass traced and verify", reads, replayed.stderr


def main():
    programs = piglit_programs()
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(os.cpu_count()) as pool:
        directory = Path(sys.argv[1] if sys.argv[1:] else scratch).absolute()
        directory.mkdir(parents=True, exist_ok=True)
        results = list(pool.map(lambda program: examine(program, directory), programs))
    for program, (outcome, _, remarks) in zip(programs, results, strict=True):
        if outcome.startswith("FAIL") or remarks:
            print(f"{program.name}: {outcome}\n{remarks}")
    counts = Counter(outcome for outcome, _, _ in results)
    print(
        f"Of {len(programs)} programs: "
        + "; ".join(f"{count} {outcome}" for outcome, count in counts.items())
    )
    reads = [count for _, count, _ in results if count]
    print(f"{sum(reads):,} reads compared, in the {len(reads)} programs that read something back")
    return any(outcome.startswith("FAIL") for outcome in counts) or not reads


if __name__ == "__main__":
    sys.exit(main())
