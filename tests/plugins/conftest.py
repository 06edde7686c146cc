import pytest

from workbench_plugins.shared.learner import networks


@pytest.fixture(scope="module")
def brief_training():
    """One network and few rounds, which is enough for clear signals."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(networks, "MEMBERS", 1)
        patch.setattr(networks, "FEWEST_ROUNDS", 4)
        yield
