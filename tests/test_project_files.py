"""The files around the package: workflows, pins and the citation."""

import runpy
import subprocess
import sys
import tomllib

import check_jsonschema
import pytest
import yaml
from click.testing import CliRunner
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.helpers import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


@pytest.mark.parametrize(
    ("schema", "name"),
    [
        ("github-workflows", ".github/workflows/pages.yml"),
        ("github-workflows", ".github/workflows/ci.yml"),
        ("citation-file-format", "CITATION.cff"),
    ],
)
def test_file_fits_its_schema(schema, name):
    arguments = ["--builtin-schema", f"vendor.{schema}", str(ROOT / name)]
    done = CliRunner().invoke(check_jsonschema.main, arguments)
    assert done.exit_code == 0, done.output


def test_citation_has_the_package_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_bytes())["version"] == PROJECT["version"]


def test_every_dependency_is_pinned_to_a_version_it_allows():
    pins = [Requirement(line) for line in (ROOT / "requirements.txt").read_text().splitlines()]
    assert not any(pin.url for pin in pins)
    versions = {canonicalize_name(pin.name): next(iter(pin.specifier)).version for pin in pins}
    extras = [line for extra in PROJECT["optional-dependencies"].values() for line in extra]
    for wanted in map(Requirement, PROJECT["dependencies"] + extras):
        assert versions[canonicalize_name(wanted.name)] in wanted.specifier


@pytest.mark.parametrize(
    ("version", "system", "machine", "cause"),
    [
        ((3, 15), "Linux", "x86_64", "Python 3.11 to 3.14"),
        ((3, 10), "Linux", "x86_64", "Python 3.11 to 3.14"),
        ((3, 12), "Darwin", "x86_64", "Intel Mac"),
        ((3, 14), "Windows", "AMD64", None),
    ],
)
def test_an_unsupported_system_is_stopped_early(version, system, machine, cause):
    message = runpy.run_path(ROOT / "scripts/environment.py")["obstacle"](version, system, machine)
    assert cause in message if cause else message == ""


def test_code_is_compiled_without_a_cache_where_none_can_be_written(monkeypatch):
    from numba.core import caching

    from netrecon._support.compiled import compiled

    def refuse(self):
        raise PermissionError

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", refuse)
    assert compiled(lambda x: x + 1)(1) == 2


def test_a_chapter_needs_only_what_colab_is_told_to_install():
    kept_out = "ipykernel jupytext jupyter_book jupyter_client nbformat papermill pybtex sphinx"
    program = (
        f"import sys; sys.modules.update(dict.fromkeys({kept_out.split()}))\n"
        "from netrecon.chapter import Page; Page('x').say('Fine.')"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "Fine." in done.stdout, done.stderr
