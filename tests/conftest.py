"""Makes the fixtures in tests/support and tests/fixtures available to every test."""

from pathlib import Path

from hypothesis import HealthCheck, settings

pytest_plugins = [
    "tests.support.browser",
    "tests.support.databases",
    "tests.support.processes",
    "tests.support.schema",
    "tests.support.smtp",
    "tests.support.snapshots",
    "tests.support.speed",
    "tests.support.stack",
    *(f"tests.fixtures.{path.stem}" for path in sorted(Path(__file__).parent.glob("fixtures/[!_]*.py"))),
]

settings.register_profile(
    "quick", derandomize=True, deadline=None, max_examples=50, suppress_health_check=[HealthCheck.too_slow]
)
settings.register_profile("thorough", settings.get_profile("quick"), derandomize=False, max_examples=2000)
settings.load_profile("quick")
