"""A glmark2 option changes one practice, so its rule must fire on one side only."""

import pytest
from linting import findings_in

from gltrace.lint import Severity

WAVE = "buffer:columns=20:rows=6"
FLIPS = [
    ("client-arrays", "build:use-vbo=false", "build"),
    ("non-interleaved", "build", "build:interleave=true"),
    ("buffer-usage-hint", f"{WAVE}:buffer-usage=static", f"{WAVE}:buffer-usage=dynamic"),
    (
        "buffer-usage-hint",
        f"{WAVE}:update-method=subdata",
        f"{WAVE}:update-method=subdata:buffer-usage=stream",
    ),
]


@pytest.mark.parametrize(("rule", "bad", "good"), FLIPS)
def test_fires_on_the_bad_side_only(glmark2, rule, bad, good):
    assert findings_in(glmark2(bad, frames=6), rule)
    assert not findings_in(glmark2(good, frames=6), rule)


@pytest.mark.parametrize(
    ("options", "named", "unnamed"),
    [
        ("buffer-usage=static", "glMapBuffer", "glBufferSubData"),
        ("update-method=subdata", "glBufferSubData", "glMap"),
    ],
)
def test_the_update_method_decides_which_call_stalls(glmark2, options, named, unnamed):
    """Both methods wait: glmark2 maps without invalidating."""
    findings = findings_in(glmark2(f"{WAVE}:{options}", frames=6), "buffer-update-stall")
    assert {each.severity for each in findings} == {Severity.WARNING}
    assert all(named in each.message and unnamed not in each.message for each in findings)
