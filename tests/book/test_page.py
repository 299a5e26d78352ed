import numpy as np
import pandas as pd
import pytest

from netrecon import InputError
from netrecon._support.markup import to_csv, to_markdown
from netrecon.book import Page


def test_glue_shows_nothing_and_say_shows_markdown(capsys):
    page = Page("chapter")
    page.glue(n=np.int64(3), x=np.float32(0.5), name=np.str_("Ash"))
    assert capsys.readouterr().out == ""
    page.say("""From -0.5 to $-1$ in 2019-06,
        as in [a lost chapter](lost.py).""")
    assert r"From −0.5 to $-1$ in 2019-06,\nas in a lost chapter." in capsys.readouterr().out


@pytest.mark.parametrize("value", [True, np.True_, None, [1], "x" * 301])
def test_glue_refuses_anything_else(value):
    with pytest.raises(InputError, match="key cannot be glued"):
        Page("chapter").glue(key=value)


def test_profile_and_names_are_checked():
    with pytest.raises(InputError, match="profile"):
        Page("chapter", "huge")
    with pytest.raises(InputError, match="cannot name"):
        Page("chapter").table("../up", pd.DataFrame({"a": [1]}), caption="")


def test_a_table_shows_labels_and_formats_floats_only():
    frame = pd.DataFrame({"n": [1200, 3], "x": [-1.234, np.nan]}, index=["a|b", "c"])
    assert to_markdown(frame, ".1f").splitlines() == [
        "|  | n | x |",
        "| :-- | --: | --: |",
        r"| a\|b | 1,200 | −1.2 |",
        "| c | 3 | – |",
    ]


def test_csv_keeps_every_digit_and_disarms_formulas():
    frame = pd.DataFrame({"@x": [-1 / 3]}, index=pd.Index(["=1+1"], name="bank"))
    assert to_csv(frame) == f"bank,'@x\n'=1+1,{-1 / 3!r}\n"
