"""Imports go one way, between the crates and between the files of each."""

import graphlib
import re
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
CRATES = sorted(
    lib.parent
    for folder in ("games", "host", "pages", "plugins", "protocol")
    for pattern in ("src/lib.rs", "*/src/lib.rs", "lib/*/src/lib.rs")
    for lib in (ROOT / folder).glob(pattern)
)


def paths(tree):
    """Each path in a `use` tree such as `a::{b, c::d}`."""
    while group := re.search(r"([\w:]*)\{([^{}]*)\}", tree):
        items = [group[1] + item.strip() for item in group[2].split(",") if item.strip()]
        tree = tree[: group.start()] + ", ".join(items) + tree[group.end() :]
    return [path.split(" as ")[0].strip().split("::") for path in tree.split(",")]


def imports(source):
    """For each file of a crate, the files that define what it imports."""
    texts = {}
    for file in source.rglob("*.rs"):
        module = file.relative_to(source).with_suffix("").parts
        code = file.read_text().split("#[cfg(test)]\nmod ")[0]
        texts[() if module == ("lib",) else module] = re.sub(r"//.*", "", code)

    def uses(module):
        trees = re.findall(r"\buse ([^;]+);", texts[module])
        inline = re.findall(r"\b(?:crate|super)(?:::\w+)+(?![\w:])", texts[module])
        return [path for tree in trees + inline for path in paths(tree)]

    def home(module, path):
        if path[0] not in ("crate", "super", "self") and (*module, path[0]) not in texts:
            return None
        for word in path:
            if word in ("crate", "super", "self"):
                module = {"crate": (), "super": module[:-1], "self": module}[word]
            elif (*module, word) in texts:
                module = (*module, word)
            else:
                # The file may only pass the name on.
                others = (use for use in uses(module) if use != path)
                passed = (home(module, use) for use in others if use[-1] == word)
                return next((found for found in passed if found is not None), module)
        return module

    return {
        module: {home(module, use) for use in uses(module)} - {None, module} for module in texts
    }


@pytest.mark.parametrize("source", CRATES, ids=lambda source: source.parent.name)
def test_imports_go_one_way(source):
    graph = imports(source)
    assert set(graphlib.TopologicalSorter(graph).static_order()) == set(graph)


def test_a_circle_is_found_behind_a_re_export(tmp_path):
    files = {"lib": "pub use a::A;", "a": "use crate::b::{self, B};", "b": "use super::A;"}
    for name, text in files.items():
        (tmp_path / f"{name}.rs").write_text(text)
    with pytest.raises(graphlib.CycleError):
        graphlib.TopologicalSorter(imports(tmp_path)).prepare()


def test_crates_use_only_the_layers_below_them():
    folders = tomllib.loads((ROOT / "Cargo.toml").read_text())["workspace"]["dependencies"]
    below = {
        "games": ("games/",),
        "pages": ("games/",),
        "protocol": ("games/", "protocol/"),
        "plugins": ("games/", "pages", "protocol/sdk", "plugins/lib/"),
        "host": ("games/", "pages", "protocol/", "host/"),
    }
    # The binary names the bundled plugins.
    for crate in (source.parent for source in CRATES if source.parent != ROOT / "host"):
        names = tomllib.loads((crate / "Cargo.toml").read_text()).get("dependencies", {})
        used = [folders[name]["path"] for name in names if name.startswith("kiban-")]
        assert all(it.startswith(below[crate.relative_to(ROOT).parts[0]]) for it in used), crate
