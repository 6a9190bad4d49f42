import pytest

pytest.register_assert_rewrite("invented")


@pytest.fixture(autouse=True)
def count_examples(request):
    """For the report of `python -m validation laws`."""
    from invented.running import tally

    tally.clear()
    yield
    request.node.user_properties.extend(tally.items())
