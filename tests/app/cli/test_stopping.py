"""Ctrl+C, sent to a command in a process of its own."""

import os
import signal
import subprocess
import sys

import pytest

# The saved analysis is the last result, so the others are drafted when its writing gets stuck.
SCRIPT = """
import hashlib, sys, tempfile
from trout_app.cli import main
from trout_engine._utils import checkpoint
from trout_engine.export import saved

def stuck(file, *content):
    file.write(b"half")
    with tempfile.TemporaryDirectory():
        print("stuck", flush=True)
        while True:
            {step}

saved.write_container = stuck
sys.exit(main())
"""


@pytest.mark.skipif(os.name == "nt", reason="Windows sends Ctrl+C to whole consoles only")
@pytest.mark.parametrize("step", ["checkpoint()", "hashlib.pbkdf2_hmac('sha1', b'', b'', 2**30)"])
def test_it_ends_at_once_and_leaves_the_earlier_results(tmp_path, step):
    (tmp_path / "labels.csv").write_text("earlier")
    words = f"cluster --example heartbeats -q --only analysis --out {tmp_path}".split()
    with subprocess.Popen(
        [sys.executable, "-c", SCRIPT.format(step=step), *words],
        env=os.environ | {"TMPDIR": str(tmp_path)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # A shell has its background jobs ignore Ctrl+C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            assert process.stdout.readline() == "stuck\n"
            assert len(list(tmp_path.glob(".*.part"))) == 2
            process.send_signal(signal.SIGINT)
            said = process.communicate(timeout=60)
        finally:
            process.kill()
    assert (process.returncode, *said) == (130, "", "Stopped.\n")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"labels.csv": "earlier"}
