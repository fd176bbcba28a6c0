import pytest

from optimization.routing import compile_kernels


@pytest.fixture(scope="session", autouse=True)
def compiled_routing():
    compile_kernels()
