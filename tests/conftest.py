from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings

_COMMON = {"deadline": None, "database": None, "suppress_health_check": [HealthCheck.too_slow]}
settings.register_profile("seeded", max_examples=100, derandomize=True, **_COMMON)
settings.register_profile(
    "mutation", settings.get_profile("seeded"), phases=[Phase.explicit, Phase.generate]
)
settings.register_profile("long", max_examples=2000, derandomize=False, **_COMMON)


def pytest_configure(config):
    settings.load_profile(config.getoption("hypothesis_profile", None) or "seeded")


@pytest.fixture(scope="session")
def hillstrom_path():
    path = Path(__file__).resolve().parents[2] / "shared" / "data" / "hillstrom.csv.gz"
    if not path.is_file():
        pytest.skip("Hillstrom's file is not at ../shared/data/hillstrom.csv.gz")
    return path
