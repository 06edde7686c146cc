"""What an install needs is in the wheel, or declared. scripts/check_install.py tries real ones."""

import ast
import re
import sys
import tomllib
import zipfile
from importlib.metadata import packages_distributions
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from builders import add_recording
from workbench import Project
from workbench.plugin.discovery import installed

ROOT = Path(__file__).parents[2]
PACKAGES = (ROOT / "workbench", ROOT / "plugins" / "workbench_plugins")
EXAMPLE = ROOT / "examples" / "stillness-plugin"


def wheel_of(project, folder):
    (wheel,) = WheelBuilder(str(project)).build(directory=str(folder), versions=["standard"])
    return zipfile.ZipFile(wheel)


def imported_names():
    for path in (path for package in PACKAGES for path in package.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.partition(".")[0]


def test_the_wheel_holds_every_file_of_the_packages_and_no_other(tmp_path):
    wanted = {
        path.relative_to(package.parent).as_posix()
        for package in PACKAGES
        for path in package.rglob("[!.]*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    with wheel_of(ROOT, tmp_path) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == wanted
        manual = {name.partition("/manual/")[2] for name in wheel.namelist()}
    assert {"README.md", "docs/guides/map.md", "assets/window.png"} <= manual
    assert "workbench/py.typed" in wanted


def test_every_imported_package_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = [needs for name, needs in project["optional-dependencies"].items() if name != "dev"]
    declared = {
        canonicalize_name(Requirement(line).name)
        for lines in (project["dependencies"], *extras)
        for line in lines
    }
    providers = packages_distributions() | {
        "umap": ["umap-learn"],  # an extra that the tests do without
        "torch": ["torch"],  # these three are extras too
        "transformers": ["transformers"],
        "huggingface_hub": ["huggingface-hub"],
        "distributed": ["dask"],  # as dask[distributed]
        "backports": ["backports.zstd"],  # which newer Pythons do without
    }
    ours = {*sys.stdlib_module_names, "compression", *(package.name for package in PACKAGES)}
    foreign = set(imported_names()) - ours
    assert "numpy" in foreign
    assert {
        n for n in foreign if not declared & {*map(canonicalize_name, providers.get(n, ()))}
    } == set()


def test_the_example_plugin_is_the_one_in_the_manual():
    page = (ROOT / "docs" / "reference" / "writing-plugins.md").read_text("utf-8")
    blocks = dict(re.findall(r"```(python|toml)\n(.*?)```", page, re.S))
    assert (EXAMPLE / "stillness_plugin.py").read_text("utf-8") == blocks["python"]
    assert blocks["toml"] in (EXAMPLE / "pyproject.toml").read_text("utf-8")


def test_the_example_plugin_is_found_by_its_entry_point(workspace, registry, tmp_path, monkeypatch):
    with wheel_of(EXAMPLE, tmp_path) as wheel:
        wheel.extractall(tmp_path / "site")
    monkeypatch.syspath_prepend(tmp_path / "site")
    installed.cache_clear()
    add_recording(workspace)
    with Project(workspace.path) as project:
        project.suggest("stillness", parameters={"limit": 5})
        assert [s[:4] for s in project.suggestions("walk")] == [("stillness", 0, 10, "still")]
