"""Headless Chromium, for tests of pages. The fixture ``browser`` is in conftest.py."""

import os
import shutil

#: A site that is already built. Naming one makes a missing browser a failure.
GIVEN = os.environ.get("NETRECON_TEST_SITE")
NAMES = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
CHROMIUM = next(filter(None, map(shutil.which, NAMES)), None)
OFFLINE = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
OFFLINE += ["--disable-background-networking", "--disable-component-update"]
PHONE = {"width": 360, "height": 740}
#: A screen of 1366 pixels, less its scroll bar.
LAPTOP = {"width": 1366 - 15, "height": 768}


def open_tab(browser, address="file:", viewport=PHONE):
    """Return a tab in the dark theme. Its errors and outside requests are gathered in ``faults``.

    It may load files, and whatever lies under ``address``.
    """
    tab = browser.new_page(viewport=viewport, color_scheme="dark")
    tab.faults = []

    def note(fault):
        tab.faults.append(f"{tab.url}: {fault}")

    def refuse(route):
        note(f"outside request {route.request.url}")
        route.abort()

    tab.route(lambda url: not url.startswith((address, "file:")), refuse)
    tab.on("pageerror", note)
    tab.on("console", lambda line: line.type == "error" and note(f"{line.text} {line.location}"))
    return tab
