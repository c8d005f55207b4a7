"""Do what a new student does: run `make lab`, open the first notebook, and pass its first check.

Usage: python tests/first_day.py [SCREENSHOT.png]
It needs make, and Chromium as tests/browser.py does. The server listens only on this machine.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from browser import QUIET, chromium
from playwright.sync_api import expect, sync_playwright

from itrbook.markup import exercises
from itrbook.worksheets import chapters
from itrlab._support.project import project_root

PATIENCE = 120  # seconds
OFFLINE = (
    "--no-browser --LabApp.news_url= --LabApp.extension_manager=readonly "
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"
)


def address(server, runtime):
    """Wait for the file in which Jupyter writes its address and its token."""
    for _ in range(2 * PATIENCE):
        time.sleep(0.5)
        assert server.poll() is None, "make lab has stopped"
        if list(runtime.glob("jpserver-*-open.html")):  # written after the other
            found = json.loads(next(runtime.glob("jpserver-*.json")).read_text())
            return f"{found['url']}lab?token={found['token']}"
    raise TimeoutError("JupyterLab did not start")


def study(page):
    first = exercises(chapters()[1].read_text(encoding="utf-8"))[0]
    page.locator(".jp-DirListing-item", has_text=chapters()[1].stem).dblclick()
    expect(page.locator("#jp-main-statusbar")).to_contain_text("Idle")

    def run(words, typed=None):
        cell = page.locator(".jp-CodeCell", has=page.locator(".cm-content", has_text=words)).first
        cell.locator(".cm-content").click()
        if typed:
            page.keyboard.press("ControlOrMeta+a")
            page.keyboard.insert_text(typed)
        page.keyboard.press("Shift+Enter")
        return cell

    run("start()")
    run(first.starter.split("\n")[0])
    expect(run(first.check)).to_contain_text("Not yet. There is no answer")
    run(first.starter.split("\n")[0], first.code)
    expect(run(first.check)).to_contain_text("Correct.")


def main(screenshot=None):
    expect.set_options(timeout=1000 * PATIENCE)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        home = {f"JUPYTER_{kind}_DIR": f"{folder}/{kind}" for kind in ("RUNTIME", "CONFIG")}
        command = ["make", "lab", f"COURSEWORK={folder}/coursework", f"OPTIONS={OFFLINE}"]
        server = subprocess.Popen(
            command, cwd=project_root(), env=os.environ | home, start_new_session=True
        )
        try:
            page = driver.chromium.launch(executable_path=chromium(), args=QUIET).new_page()
            page.set_default_timeout(1000 * PATIENCE)
            page.set_viewport_size({"width": 1200, "height": 1400})
            page.goto(address(server, Path(home["JUPYTER_RUNTIME_DIR"])))
            try:
                study(page)
            finally:
                if screenshot:
                    page.screenshot(path=screenshot)
        finally:
            os.killpg(server.pid, signal.SIGTERM)
            server.wait()
    print("A new student's first check gave a hint, and then passed.")


if __name__ == "__main__":
    main(*sys.argv[1:])
