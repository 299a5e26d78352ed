"""The paper's part stands alone. ``make lint`` checks the direction of the imports."""

import json
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import jedi
import pytest

import netrecon as nr
from tests.helpers import ROOT

SOLVE = """
import json, sys
import netrecon as nr
nr.describe(nr.reconstruct(nr.Market([7, 5, 3, 1], [4, 5, 5, 2]), "pnwcr", effort=0.01).network)
print(json.dumps({x: getattr(y, "__file__", None) for x, y in sys.modules.items()}))
"""


def python(program, **options):
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, **options)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.decode()


def test_solving_and_describing_loads_only_the_paper():
    loaded = json.loads(python(SOLVE))
    ours = {name: Path(file) for name, file in loaded.items() if name.startswith("netrecon")}
    folders = {file.parent.name for file in ours.values()}
    assert folders == {"netrecon", "_support", "methods", "corner", "engine"}
    assert sum(len(file.read_text("utf-8").splitlines()) for file in ours.values()) < 3_600
    assert not {"matplotlib", "pandas", "sphinx", "IPython"} & set(loaded)


def test_few_modules_lie_at_the_top():
    assert len(list(ROOT.glob("netrecon/[a-z]*.py"))) <= 14


@pytest.mark.parametrize("name", nr.__all__)
def test_a_public_name_loads_completes_and_has_a_source_that_tools_can_find(name):
    assert getattr(nr, name).__name__ == name
    assert name in dir(nr)
    script = jedi.Script(f"import netrecon as nr\nnr.{name}", project=jedi.Project(ROOT))
    assert [x.module_name for x in script.infer()] == [getattr(nr, name).__module__]


def test_an_unknown_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="stres"):
        nr.stres  # noqa: B018


def test_kernels_that_an_older_version_compiled_are_not_opened(tmp_path):
    source = (
        "from collections import namedtuple\n"
        "from netrecon._support.compiled import compiled\n"
        "Old = namedtuple('Old', 'x')\n"
        "@compiled\n"
        "def first(pair): return pair.x\n"
        "def run(): return first(Old(3))\n"
    )
    for name in ("Old", "Renamed"):
        (tmp_path / "kernels.py").write_text(source.replace("Old", name))
        assert python("import kernels; print(kernels.run())", cwd=tmp_path).strip() == "3"


def test_the_architecture_page_names_real_files_in_the_order_of_the_layers():
    page = (ROOT / "book/reference/architecture.md").read_text("utf-8")
    paper, rooms, methods = (
        re.findall(r"`([\w/]+(?:/|\.py))`", " ".join(re.findall(r"(?m)^\| (.+?) \|", table)))
        for table in re.findall(r"(?m)^\|:--.*\n((?:\|.*\n)+)", page)
    )
    assert all((ROOT / "netrecon" / file).is_file() for file in paper)
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    contracts = settings["tool"]["importlinter"]["contracts"]
    for listed, contract in zip((rooms, methods), contracts, strict=True):
        container = ROOT / contract["containers"][0].replace(".", "/")
        layers = " | ".join(contract["layers"]).split(" | ")
        assert listed == [f"{name}/" for name in layers if (container / name).is_dir()]
