import pytest

from netrecon import InputError
from netrecon.book.contents import Book, tags
from netrecon.book.parameters import parse_overrides
from tests.helpers import ROOT

CHAPTERS = sorted(path.stem for path in (ROOT / "notebooks").glob("*.py"))


@pytest.fixture(scope="module")
def book():
    return Book(ROOT)


@pytest.mark.parametrize("name", CHAPTERS)
def test_each_chapter_is_ready_to_teach_from(book, name):
    chapter = book.chapters[name]
    cells = chapter.notebook.cells
    assert "what you will learn" in cells[0].source.lower()
    assert chapter.defaults["profile"] == "quick"
    exercises = [k for k, cell in enumerate(cells) if "exercise" in tags(cell)]
    assert 2 <= len(exercises) <= 5
    for k in exercises:
        assert "solution" in tags(next(x for x in cells[k + 1 :] if "starter" not in tags(x)))


def test_a_value_for_one_chapter_beats_a_value_for_all(tiny):
    overrides = parse_overrides(["plain.seed=1", "seed=2"], Book(tiny).choose([]))
    assert overrides == {"showcase": {"seed": 2}, "plain": {"seed": 1}}


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("_toc.yml", "root: book/lost", "no book/lost.md"),
        ("_toc.yml", "root: [", "not valid YAML"),
        ("notebooks/plain.py", "x = 1", "title"),
        ("notebooks/plain.py", '# %% [md]\n# # T\n\n# %% tags=["parameters"]\nx = f()', "only"),
    ],
)
def test_faulty_sources_are_named(tiny, name, content, cause):
    (tiny / name).write_text(content)
    with pytest.raises(InputError, match=cause):
        Book(tiny)
