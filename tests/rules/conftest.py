import pytest
from linting import SCENE, flagged


@pytest.fixture
def lint_c(request, record_c):
    """lint_c(body) records SCENE and `body`, and checks the module's RULE flags just the `// !` lines."""

    def record_and_check(body, top="", defines=(), scene=SCENE, **settings):
        return flagged(request.module.RULE, record_c(scene + body, top, defines), **settings)

    return record_and_check
