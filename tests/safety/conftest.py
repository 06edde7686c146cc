import json

import pytest
from click.testing import CliRunner

from workbench.cli import workbench


@pytest.fixture
def run():
    def invoke(*arguments, status=0):
        result = CliRunner().invoke(workbench, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return json.loads(result.stdout) if "--json" in arguments else result.output

    return invoke


@pytest.fixture
def study(workspace, labeler):
    """The folder of a closed project, with a bout accepted and backups taken."""
    labeler.accept()
    workspace.close()
    return workspace.path
