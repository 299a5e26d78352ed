import shutil

import pytest

from netrecon._support.sources import data_path
from netrecon.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command among copies of the samples; return its status, output and messages."""
    shutil.copytree(data_path("inputs"), tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return lambda command: (main(command.split()), *capsys.readouterr())
