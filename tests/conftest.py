"""Outside programs that the tests use as independent references."""

import os
import shutil
import subprocess

import pytest


def runner(program, *arguments, cwd=None):
    """A function from a script to the program's output. Without the program the test skips, but never in CI."""
    if shutil.which(program) is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not installed")

    def run(script):
        done = subprocess.run([program, *arguments], input=script, capture_output=True, text=True, timeout=120, cwd=cwd)
        assert done.returncode == 0 and not done.stderr.strip(), done.stdout[-2000:] + done.stderr[-2000:]
        return done.stdout

    return run


@pytest.fixture
def ginsh():
    return runner("ginsh")


@pytest.fixture
def gp():
    return runner("gp", "-q", "-f", "-s", "256M")


@pytest.fixture
def form(tmp_path):
    return runner("form", "-q", "-", cwd=tmp_path)
