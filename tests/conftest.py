import pytest

from tests.browser import CHROMIUM, GIVEN, OFFLINE


@pytest.fixture(scope="module")
def browser():
    """Chromium. It lasts for one module only, since it keeps an event loop running."""
    if not (CHROMIUM or GIVEN):
        pytest.skip("Chromium is absent")
    assert CHROMIUM, "Install Chromium, or give its path in the variable CHROMIUM."
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE)
