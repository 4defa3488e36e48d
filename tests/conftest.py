from dataclasses import asdict

import pytest
from hypothesis import HealthCheck, settings

from sage_redct import limits
from sage_redct.operators import ore

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def ore_algebra():
    return ore.package() or pytest.skip("needs ore_algebra")


@pytest.fixture
def own_limits():
    """The limits, restored afterwards."""
    saved = asdict(limits)
    yield limits
    for name, value in saved.items():
        setattr(limits, name, value)
