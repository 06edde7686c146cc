import ast
from pathlib import Path

ROOT = Path(__file__).parents[2]
CIRCULAR = {"scipy", "sklearn", "openTSNE", "umap", "hmmlearn", "numba", "workbench_plugins"}
CIRCULAR |= {"torch", "transformers"}


def unguarded(node, in_function=False):
    if isinstance(node, ast.With) and ast.unparse(node.items[0]) == "import_lock":
        return
    if in_function and isinstance(node, ast.Import | ast.ImportFrom):
        module = getattr(node, "module", None) or node.names[0].name
        if module.partition(".")[0] in CIRCULAR:
            yield node.lineno
    for child in ast.iter_child_nodes(node):
        yield from unguarded(child, in_function or isinstance(node, ast.FunctionDef))


def test_imports_that_threads_may_race_for_hold_the_lock():
    assert list(unguarded(ast.parse("def f():\n    import scipy.stats"))) == [2]
    paths = [*ROOT.glob("workbench/**/*.py"), *ROOT.glob("plugins/**/*.py")]
    trees = {path: ast.parse(path.read_text(encoding="utf-8")) for path in paths}
    assert [f"{path}:{line}" for path, tree in trees.items() for line in unguarded(tree)] == []
