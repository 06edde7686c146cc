"""The manual's examples run, and its links lead somewhere."""

import re
from pathlib import Path

import pytest

from builders import add_recording
from workbench import Project

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def run_example(page):
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.S)
    names = {"__name__": "builders"}  # a dataclass wants to belong to a module
    exec(code, names)
    return names


def test_the_python_example(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    rows = (f"{i / 100},{600 * (i % 100 < 60 or i < 300 or i > 800)}" for i in range(1200))
    Path("insoles.csv").write_text("time [s],left total force [N]\n" + "\n".join(rows))
    run_example("scripting.md")
    assert capsys.readouterr().out.split() == ["0.2", "0.2"]


def test_the_plugin_example(workspace, registry):
    registry.add("stillness", run_example("plugins.md")["Stillness"])
    add_recording(workspace)
    with Project(workspace.path) as project:
        project.suggest("stillness", parameters={"limit": 5})
        assert [s[:4] for s in project.suggestions("walk")] == [("stillness", 0, 10, "still")]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text("utf-8"))
    assert [t for t in targets if "://" not in t and not (page.parent / t).exists()] == []
