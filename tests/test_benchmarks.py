from netrecon.benchmarks import Measure
from netrecon.benchmarks.searches import instances
from netrecon.cli import main


def test_a_missed_target_is_marked():
    assert Measure("Time", 4.2, " s", at_most=3).cells() == ["Time", "4.2 s", "≤ 3 s", "NO"]
    assert Measure("Ratio", 60, "×", at_least=50).met


def test_the_reference_rows_load():
    assert (len(instances(100)), len(instances(1000))) == (20, 3)


def test_an_unknown_section_is_refused(capsys):
    assert main(["benchmark", "sped"]) == 2
    assert "sped" in capsys.readouterr().err
