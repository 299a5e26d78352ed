import os
import re
import subprocess
import sys
from importlib.metadata import version

import pytest

from netrecon._support.sources import data_path
from netrecon.cli import main, reading

COMMAND = [sys.executable, "-m", "netrecon"]


def test_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"netrecon {version('netrecon')}\n"


@pytest.mark.parametrize("argv", [[], ["rebuild"], ["reconstruct", "x", "--alpha", "half"]])
def test_a_wrong_command_exits_with_2(argv):
    with pytest.raises(SystemExit, match="2"):
        main(argv)


@pytest.mark.parametrize("command", ["reconstruct", "stress", "fit"])
def test_help_gives_the_options_of_second_files_last(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    main_options, others = capsys.readouterr().out.split("Reading the file of", 1)
    assert not re.search("--(previous|network|pairs)-sheet", main_options)
    assert all(re.match("--(previous|network|pairs)-", x) for x in re.findall("\n  (-.*)", others))


def test_ctrl_c_outside_a_search_is_no_crash(monkeypatch, capsys):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(reading, "read_market", interrupt)
    assert main(["reconstruct", "x.csv"]) == 130
    assert capsys.readouterr() == ("", "netrecon: Interrupted.\n")


def test_a_run_from_standard_input_is_light_and_writes_utf8_in_any_locale():
    environment = {**os.environ, "LC_ALL": "C", "PYTHONIOENCODING": "ascii"}
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "reconstruct", "-", "--effort", "0.01"],
        input=data_path("inputs/european_excel.csv").read_bytes(),
        capture_output=True,
        env=environment,
    )
    assert done.returncode == 0, done.stderr
    assert "Banque Érable" in done.stdout.decode()
    imported = {line.split("|")[-1].strip() for line in done.stderr.decode().splitlines()}
    assert "numpy" in imported
    assert not imported & {"pandas", "matplotlib", "networkx", "openpyxl", "IPython", "sphinx"}


def test_a_closed_pipe_gives_no_traceback():
    read, write = os.pipe()
    os.close(read)
    command = [*COMMAND, "reconstruct", data_path("inputs/clean.csv"), "--method", "maxent"]
    done = subprocess.run(command, stdout=write, stderr=subprocess.PIPE, text=True)
    os.close(write)
    assert done.returncode == 141
    assert "Error" not in done.stderr
