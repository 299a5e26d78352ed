import time

import pytest

from netrecon.book import schedule
from netrecon.book.contents import BuildError, Chapter


def job(folder, name, code="", parameters=""):
    path = folder / f"{name}.py"
    path.write_text(f'# %% [md]\n# # T\n\n# %% tags=["parameters"]\n{parameters}\n\n# %%\n{code}\n')
    return Chapter.read(path), {}


def test_studies_take_turns_and_timed_chapters_run_alone(tmp_path):
    a, b = (job(tmp_path, name, parameters="workers = None") for name in "ab")
    c, d = (job(tmp_path, name) for name in "cd")
    timed = job(tmp_path, "timed", '\n# %% tags=["timed"]\nx = 1')
    jobs = [c, a, timed, d, b]
    assert schedule.plan(jobs, cores=2) == [[[a, b], [c, d]], [[timed]]]
    assert schedule.plan(jobs, cores=1) == [[jobs]]
    one_worker = [(chapter, {"workers": 1}) for chapter, _ in jobs]
    assert schedule.plan(one_worker, cores=2) == [[one_worker]]


def test_a_failure_stops_the_chapter_beside_it_and_those_waiting(tmp_path, monkeypatch):
    endless = job(tmp_path, "endless", "import time\nopen('started', 'w')\ntime.sleep(600)")
    wait = "import os, time\nwhile not os.path.exists('started'): time.sleep(0.05)\n"
    broken = job(tmp_path, "broken", f"{wait}1 / 0")
    waiting = job(tmp_path, "waiting", "open('ran', 'w')")
    monkeypatch.setattr(schedule, "plan", lambda *_: [[[endless, waiting], [broken]]])
    monkeypatch.setattr(schedule, "_WARM_UPS", ())
    monkeypatch.setattr(schedule, "BUSY", 100)
    with pytest.raises(BuildError, match="Chapter broken failed in cell 3"):
        list(schedule.run_chapters([endless, waiting, broken], tmp_path))
    assert not (tmp_path / "ran").exists()


def test_a_light_chapter_waits_while_a_study_uses_every_core(tmp_path, monkeypatch):
    study = job(tmp_path, "study", "import time\ntime.sleep(2)\nopen('ended', 'w')")
    light = job(tmp_path, "light", "open('ended')")  # It fails if it starts too soon.
    monkeypatch.setattr(schedule, "plan", lambda *_: [[[study], [light]]])
    monkeypatch.setattr(schedule, "_WARM_UPS", ())
    monkeypatch.setattr(schedule.psutil, "cpu_percent", lambda wait: time.sleep(wait) or 100)
    runs = schedule.run_chapters([study, light], tmp_path)
    assert [run.name for run in runs] == ["study", "light"]
