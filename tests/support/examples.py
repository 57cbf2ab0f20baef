"""How many examples a property-based test tries."""

from hypothesis import settings

THOROUGH, QUICK = 100, 25  # the usual number in `make test-all`, and in `make test`


def examples(count):
    """Settings for that many examples in `make test-all`, and a share of them in `make test`."""
    return settings(max_examples=max(2, count * settings().max_examples // THOROUGH))
