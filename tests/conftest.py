import pytest


@pytest.fixture(params=["cbc", "highs"])
def solver(request):
    return request.param
