"""Who may import whom."""

import ast
import importlib

import pytest

from tests.support import PUBLIC, ROOT

LAYERS = (
    *("units", "limits", "diagnostics", "text", "files", "machine_code", "syntax"),
    *("ir", "settings", "objectives", "result", "results_json", "forms"),
    *("planning", "feeds", "measures", "verify"),
    *("plugin", "registry", "check", "reference", "solve", "report"),
    *("api", "testing", "diff", "lsp", "cli", "__main__", "__init__"),
)
"""The parts of the package, each of which imports only from those before it."""
SHARED_WITH_BUILT_INS = ("railspec.limits", "railspec.machine_code")


def imports(path):
    """Each module that a file imports when it runs, with the names that it takes from it."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    for_types = [
        node
        for node in ast.walk(tree)
        if isinstance(node, ast.If) and "TYPE_CHECKING" in ast.unparse(node.test)
    ]
    skipped = {id(node) for block in for_types for node in ast.walk(block)}
    for node in ast.walk(tree):
        if isinstance(node, ast.Import) and id(node) not in skipped:
            yield from ((alias.name, []) for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and id(node) not in skipped:
            yield node.module, [alias.name for alias in node.names]


def sources(folder):
    paths = sorted((ROOT / folder).rglob("*.py"))
    assert paths
    return paths


def test_the_compiler_names_no_plugin():
    assert not [
        path for path in sources("railspec") if "railspec_plugins." in path.read_text(encoding="utf-8")
    ]


def test_the_compilers_imports_run_one_way():
    upward = []
    for path in sources("railspec"):
        own = path.relative_to(ROOT / "railspec").parts[0].removesuffix(".py")
        for module, names in imports(path):
            parts = (
                names
                if module == "railspec"
                else module.split(".")[1:2]
                if module.startswith("railspec.")
                else []
            )
            upward += [(str(path), part) for part in parts if LAYERS.index(part) > LAYERS.index(own)]
    assert not upward


@pytest.mark.parametrize("folder", ["plugins/railspec_plugins", "plugins/example/src"])
def test_plugins_import_only_what_is_public(folder):
    private = []
    for path in sources(folder):
        for module, names in imports(path):
            if module.partition(".")[0] == "railspec" and module not in SHARED_WITH_BUILT_INS:
                exported = importlib.import_module(module).__all__ if module in PUBLIC else []
                private += [
                    (str(path), module, name)
                    for name in names
                    if name not in exported and f"{module}.{name}" not in PUBLIC
                ]
    assert not private


def test_what_decides_shares_no_code_with_what_judges():
    deciding = [*sources("plugins/railspec_plugins/kinds"), *sources("plugins/railspec_plugins/backends")]
    deciding += [*sources("railspec/planning"), *sources("railspec/forms")]
    judging = [*sources("railspec/measures"), *sources("railspec/verify")]

    def using(paths, *modules):
        return [str(path) for path in paths for module, _ in imports(path) if module.startswith(modules)]

    assert not using(
        [path for path in deciding if "section" not in path.name], "railspec.measures", "railspec.verify"
    )
    assert not using(judging, "railspec.planning", "railspec.forms", "railspec.feeds")


def test_kinds_know_no_solver_and_back_ends_no_railway():
    solvers = ("railspec_plugins.backends", "pulp", "highspy", "scipy.optimize")
    railways = ("railspec_plugins.kinds", "railspec.ir", "railspec.planning")
    for folder, barred in (("kinds", solvers), ("backends", railways)):
        paths = sources(f"plugins/railspec_plugins/{folder}")
        assert not [str(path) for path in paths for module, _ in imports(path) if module.startswith(barred)]


def test_lark_stays_in_the_parser():
    users = {
        path.parent.name
        for path in sources("railspec")
        for module, _ in imports(path)
        if module.startswith("lark")
    }
    assert users == {"syntax"}
