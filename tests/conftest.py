from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from pfp._cli import main

# Seeded and without deadlines: a kernel's first call compiles it.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("quick", settings.get_profile("seeded"), max_examples=10)
settings.load_profile("seeded")


class Outcome(NamedTuple):
    status: int
    out: bytes
    err: str


@pytest.fixture
def pfp_cli(capfdbinary):
    """Run `pfp ARGUMENTS...` in this process and check its exit status."""

    def run(*arguments, status=0):
        capfdbinary.readouterr()
        code = main([str(argument) for argument in arguments])
        out, err = capfdbinary.readouterr()
        outcome = Outcome(code, out, err.decode(errors="replace"))
        assert outcome.status == status, outcome.err
        return outcome

    return run
