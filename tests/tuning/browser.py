"""A Jupyter server on loopback, and Chromium looking at one of its notebooks."""

import contextlib
import importlib.util
import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).parents[2]
#: No wait is longer than this many seconds. A busy machine needs much; a quiet one uses little.
TIMEOUT = 180
#: These keep Chromium from calling its maker's services.
FLAGS = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
FLAGS += ["--disable-background-networking", "--disable-component-update"]


def missing():
    """Name what a browser test needs and cannot find."""
    modules = "anywidget", "jupyterlab", "playwright"
    absent = [name for name in modules if importlib.util.find_spec(name) is None]
    return absent + ["chromium"] * (shutil.which("chromium") is None)


@contextlib.contextmanager
def jupyter_server(folder):
    """Serve a folder, in which all of Jupyter's own files are kept too. Yield (URL, token)."""
    token, log = secrets.token_hex(), folder / "server.log"
    own = "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"
    environment = os.environ | {name: str(folder / f".{name}") for name in own}
    environment |= {"JUPYTER_TOKEN": token, "PYTHONPATH": str(ROOT)}
    settings = folder / ".JUPYTER_CONFIG_DIR/lab/user-settings/@jupyterlab/apputils-extension"
    settings.mkdir(parents=True)
    (settings / "notification.jupyterlab-settings").write_text('{"fetchNews": "false"}')
    options = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--expose-app-in-browser"),
        *("--LabApp.news_url=None", "--LabApp.extension_manager=readonly"),
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        *("--ServerApp.terminals_enabled=False", "--LanguageServerManager.autodetect=False"),
    ]
    with log.open("w") as output:
        command = [sys.executable, "-m", "jupyterlab", *options]
        server = subprocess.Popen(
            command, cwd=folder, env=environment, stdout=output, stderr=output
        )
    try:
        deadline = time.monotonic() + TIMEOUT
        while not (url := _announced_url(folder / ".JUPYTER_RUNTIME_DIR")):
            assert server.poll() is None, log.read_text()
            assert time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        yield url, token
    finally:
        server.terminate()  # it then stops its kernels
        try:
            server.wait(30)
        except subprocess.TimeoutExpired:
            server.kill()
            server.wait()


def _announced_url(runtime):
    for path in runtime.glob("jpserver-*.json"):
        with contextlib.suppress(json.JSONDecodeError):  # it is still being written
            return json.loads(path.read_text())["url"]
    return None


@contextlib.contextmanager
def notebook_page(folder, cells):
    """Open a notebook of these cells in JupyterLab, and yield the page once its kernel is ready."""
    import nbformat
    from playwright.sync_api import expect, sync_playwright

    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, folder / "tuning.ipynb")
    expect.set_options(timeout=1000 * TIMEOUT)
    with jupyter_server(folder) as (url, token), sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        page = browser.new_page(viewport={"width": 1400, "height": 1600})
        page.set_default_timeout(1000 * TIMEOUT)
        page.goto(f"{url}lab/tree/tuning.ipynb?token={token}")
        page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus == 'idle'"
        )
        yield page
        browser.close()


def run_cell(page, index):
    """Run one cell to its end, and return the locator of its output."""
    page.evaluate(
        """async (index) => {
            jupyterapp.shell.currentWidget.content.activeCellIndex = index;
            await jupyterapp.commands.execute("notebook:run-cell");
        }""",
        index,
    )
    return page.locator(".jp-CodeCell").nth(index).locator(".jp-OutputArea")
