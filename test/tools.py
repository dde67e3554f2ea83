"""Runs the Python commands as the launcher does, and opens their pages in a browser."""

import json
import os
import shutil
import subprocess
import sys
import tempfile

import pandas as pd
import pytest
from conftest import BIN, ROOT

sys.path.insert(0, str(ROOT / "utils"))
from dsvd import load_run, load_sweep  # noqa: E402, F401

DISSECTOR = ROOT / "utils" / "wireshark" / "dsvd.lua"
COMMAND = [sys.executable, "-P", "-m", "dsvd"]
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(ROOT / "utils"), "DSVD_BIN_DIR": str(BIN)}


def tool(*arguments, expect=0, env=ENVIRONMENT, **how):
    process = subprocess.run([*COMMAND, *arguments], capture_output=True, text=True, env=env,
                             timeout=600, **how)
    assert process.returncode == expect, process.stdout + process.stderr
    return process


def browse(pages):
    """For each page in headless Chromium: its complaints, what it fetched, and its images."""
    if not shutil.which("chromium"):
        pytest.skip("needs chromium")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        # The DevTools protocol runs over descriptors 3 and 4. No host name resolves.
        browser = subprocess.Popen(
            ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", "chromium",
             "--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking",
             "--disable-component-update", "--host-resolver-rules=MAP * ~NOTFOUND",
             "--remote-debugging-pipe", f"--user-data-dir={profile}", "about:blank"],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        events = []

        def receive():
            message = bytearray()
            while (byte := browser.stdout.read(1)) != b"\0":
                assert byte, "chromium ended"
                message += byte
            events.append(json.loads(message))
            return events[-1]

        def call(method, session=None, **parameters):
            request = {"id": 1, "method": method, "params": parameters}
            request |= {"sessionId": session} if session else {}
            browser.stdin.write(json.dumps(request).encode() + b"\0")
            browser.stdin.flush()
            while "id" not in receive():
                pass
            return events[-1]["result"]

        def named(*methods):
            return [event["params"] for event in events if event.get("method") in methods]

        try:
            target = call("Target.createTarget", url="about:blank")
            session = call("Target.attachToTarget", flatten=True, **target)["sessionId"]
            for domain in "Page", "Log", "Runtime", "Network":
                call(f"{domain}.enable", session)
            seen = []
            for page in pages:
                events.clear()
                call("Page.navigate", session, url=page.as_uri())
                widths = call("Runtime.evaluate", session, awaitPromise=True, returnByValue=True,
                              expression="""new Promise(done => document.readyState == 'complete'
                                  ? done() : onload = done
                              ).then(() => [...document.images].map(i => i.naturalWidth))""")
                urls = [event["request"]["url"] for event in named("Network.requestWillBeSent")]
                seen.append((
                    named("Log.entryAdded", "Runtime.exceptionThrown", "Runtime.consoleAPICalled"),
                    [url for url in urls if url != page.as_uri() and not url.startswith("data:")],
                    widths["result"]["value"]))
            call("Browser.close")
            browser.wait(30)
            return seen
        finally:
            browser.kill()
            browser.wait()


def dissect(capture, *fields):
    """A row for each packet, with these of tshark's fields as text."""
    listing = subprocess.run(
        ["tshark", "-n", "-X", f"lua_script:{DISSECTOR}", "-r", capture, "-T", "fields",
         *(f"-e{field}" for field in fields)], capture_output=True, text=True, check=True)
    assert "Lua" not in listing.stderr, listing.stderr
    return pd.DataFrame([line.split("\t") for line in listing.stdout.splitlines()], columns=fields)
