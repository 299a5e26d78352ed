"""A chapter runs again after an edit to the package's code, and not after one to its words."""

import shutil

from netrecon._support import hashing
from netrecon.book import inputs
from netrecon.book.contents import Book


def test_a_chapter_follows_the_package_s_code_and_a_page_its_docstrings_too(
    tiny, tmp_path, monkeypatch
):
    package = tmp_path / "package"
    package.mkdir()
    module = shutil.copy(hashing.PACKAGE / "costs.py", package / "costs.py")
    monkeypatch.setattr(hashing, "PACKAGE", package)
    monkeypatch.setattr(inputs, "package_version", inputs.package_version.__wrapped__)
    chapter, text = Book(tiny).chapters["plain"], module.read_text("utf-8")

    def state_with(source):
        module.write_text(source, "utf-8")
        return inputs.fingerprint(chapter, {}, tiny), hashing.package_text()

    run, page = state_with(text)
    reworded = state_with(text.replace('"""', '"""Reworded. ', 1) + "# A comment.\n")
    assert reworded[0] == run
    assert reworded[1] != page
    assert state_with(text.replace("np.cumsum", "np.cumprod"))[0] != run

    monkeypatch.setattr(inputs, "code_digest", None)  # A text that was seen is not parsed again.
    assert state_with(text)[0] == run
