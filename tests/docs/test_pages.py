"""The manual's examples run, and all that it names exists."""

import re
from pathlib import Path

import pytest

from builders import add_recording
from manual import PAGES, ROOT, blocks, text_of
from workbench import Project
from workbench.cli import workbench

COMMANDS = workbench.commands


def run_example(page):
    (code,) = blocks(page, "python")
    names = {"__name__": "builders"}  # a dataclass wants to belong to a module
    exec(code, names)
    return names


def table_under(heading):
    section = text_of("docs/reference/label-files.md").split(f"## {heading}\n")[1]
    return re.search(r"```csv\n(.*?)```", section, re.S)[1]


def flags_of(command):
    return {flag for option in command.params for flag in option.opts} | {"--help"}


def test_the_python_example(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    rows = (f"{i / 100},{600 * (i % 100 < 60 or i < 300 or i > 800)}" for i in range(1200))
    Path("insoles.csv").write_text("time [s],left total force [N]\n" + "\n".join(rows))
    run_example("docs/reference/python.md")
    assert capsys.readouterr().out.split() == ["0.2", "0.2"]


def test_the_plugin_example(workspace, registry):
    registry.add("stillness", run_example("docs/reference/writing-plugins.md")["Stillness"])
    add_recording(workspace)
    with Project(workspace.path) as project:
        project.suggest("stillness", parameters={"limit": 5})
        assert [s[:4] for s in project.suggestions("walk")] == [("stillness", 0, 10, "still")]


@pytest.mark.parametrize(
    ("heading", "labels"),
    [("Label tables", 2), ("Plain tables", 1), ("Protocols", 2), ("Diaries", 4)],
)
def test_the_tables_import(heading, labels, tmp_path):
    (table := tmp_path / "table.csv").write_text(table_under(heading))
    hours = [f"2024-03-{15 + hour // 24} {hour % 24:02}:00:00" for hour in range(48)]
    with Project(tmp_path / "study", create=True) as project:
        project.import_signal({"time": hours, "level": range(48)}, "days", subject="s01")
        project.import_files(table, "days")
        assert len(project.labels("days")) == labels


def test_the_tutorial_shows_the_first_columns_of_an_export(study, tmp_path):
    with Project(study) as project:
        project.export(tmp_path / "labels.csv")
    (shown,) = blocks("docs/tutorial.md", "csv")
    assert (tmp_path / "labels.csv").read_text().startswith(shown.splitlines()[0])


def test_the_study_table_imports(tmp_path):
    labels, study = table_under("Label tables"), table_under("Study tables")
    (tmp_path / "007").mkdir()
    (tmp_path / "007" / "left.txt").write_text("0.1 0.2 9.8\n0.2 0.1 9.7\n" * 300)
    (tmp_path / "007" / "walk-1.labels.csv").write_text(labels)
    (tmp_path / "study.csv").write_text(study)
    with Project(tmp_path / "study", create=True) as project:
        project.import_study(tmp_path / "study.csv")
        assert (project.data("walk-1").subject, len(project.labels("walk-1"))) == ("007", 2)


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_a_file_and_a_heading(page):
    for target, anchor in re.findall(r"\]\((?!\w+://)([^)#]*)#?([^)]*)\)", text_of(page)):
        file = PAGES[page].parent / target if target else PAGES[page]
        assert file.exists(), target
        headings = re.findall(r"^#+ (.*)", file.read_text("utf-8"), re.M) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


@pytest.mark.parametrize("page", PAGES)
def test_commands_flags_scripts_and_benchmarks_exist(page):
    for name, rest in re.findall(r"`workbench ([a-z-]+\b)(?<!--as)([^`]*)`", text_of(page)):
        if not name.startswith("-"):
            assert set(re.findall(r"--[a-z-]+", rest)) <= flags_of(COMMANDS[name]), name
    anywhere = set().union(*map(flags_of, [workbench, *COMMANDS.values()]))
    assert set(re.findall(r"`(--[a-z-]+)", text_of(page))) <= anywhere
    for script, names in re.findall(r"python (scripts/\w+\.py)((?: [a-z_]+)*)", text_of(page)):
        assert (ROOT / script).is_file()
        for name in names.split() if script.endswith("bench.py") else ():
            assert (ROOT / "scripts" / "benchmarks" / f"{name}.py").is_file(), name


def test_each_command_is_listed_with_options_of_its_own():
    rows = re.findall(r"^\| `workbench ([a-z-]+)(.*)", text_of("docs/reference/commands.md"), re.M)
    assert len(rows) > 30
    for name, rest in rows:
        assert set(re.findall(r"--[a-z-]+", rest)) <= flags_of(COMMANDS[name]), name


def test_the_readme_lists_every_page():
    listed = {"README.md", *re.findall(r"\]\(([^)#]*)", text_of("README.md"))}
    assert set(PAGES) <= listed
