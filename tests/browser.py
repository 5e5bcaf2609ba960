"""A page opened from its file in real Chromium, with the network off."""

import shutil
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from requirements import lacking

WIDE = {"width": 1360, "height": 860}
PHONE = {"width": 390, "height": 780}


@dataclass
class Visit:
    page: object  # Playwright's Page
    errors: list = field(default_factory=list)  # console errors, uncaught exceptions and dialogs
    requests: list = field(default_factory=list)  # whatever it asked for besides its own file


@contextmanager
def chromium():
    """The browser. Playwright allows one at a time, so hold it in a fixture of module scope at most."""
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        lacking("needs Chromium: apt-get install chromium")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        lacking("needs Playwright: pip install 'geohaz[test]'")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=["--disable-gpu"])
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def visit(browser, path, fragment="", viewport=WIDE, **options):
    """Open a file. On leaving, fail if the page logged an error or was not self-contained."""
    address = Path(path).resolve().as_uri()
    context = browser.new_context(offline=True, viewport=viewport, **options)
    seen = Visit(context.new_page())

    def on_console(message):
        if message.type == "error":
            seen.errors.append(message.text)

    def on_request(request):
        if not request.url.startswith((address, "data:", "blob:")):
            seen.requests.append(request.url)

    def on_dialog(dialog):
        seen.errors.append(f"dialog: {dialog.message}")
        dialog.dismiss()

    seen.page.on("console", on_console)
    seen.page.on("request", on_request)
    seen.page.on("dialog", on_dialog)
    seen.page.on("pageerror", lambda error: seen.errors.append(str(error)))
    try:
        seen.page.goto(address + fragment)
        yield seen
        assert not seen.errors, seen.errors
        assert not seen.requests, seen.requests
    finally:
        context.close()
