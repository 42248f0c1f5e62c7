"""The commands expand, eval, check and plot."""

import json
import os
import pty
import subprocess
import sys

import mpmath
import pytest

import hypexp_fast as hx
from hypexp_fast.cli import check
from hypexp_fast.cli.main import main

VERTEX = r"Hypergeometric2F1[1, 1+\[Epsilon], 3/2, s/(4 m^2)]"


@pytest.fixture
def run(capsys):
    def command(*arguments, status=0):
        assert main(arguments) == status
        captured = capsys.readouterr()
        return captured.err if status == 2 else captured.out

    return command


def test_the_main_job_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "hypexp_fast", "expand", "-", "-n", "4"]
    done = subprocess.run(command, input=VERTEX.encode("utf-16"), capture_output=True, check=True)
    assert done.stdout.decode() == f"{hx.expand(VERTEX, 4)}\n"
    imported = {line.split("|")[-1].strip() for line in done.stderr.decode().splitlines()}
    assert "flint" in imported and imported.isdisjoint({"sympy", "symengine", "numpy", "mpmath"})


def test_flags_are_the_keywords(run, tmp_path):
    text = "-(-s)^(d/2) * 2F1(1/2, 2-d/2; 3/2; x) / (4-d)^2"
    flags = ["--set", "d=4-2*e2", "--eps", "e2", "--positive", "s,t", "--side", "s=above", "--alphabet", "tau"]
    want = hx.expand(text, -1, subs={"d": "4-2*e2"}, eps="e2", positive=["s"], side={"s": "above"}, alphabet="tau")
    assert run("expand", text, "-n", "-1", *flags, "--limit", "terms=1e8") == f"{want}\n"
    assert run("expand", "-n-1", *flags, "--format", "ginac", "--rewrite", "G", "-o", str(tmp_path / "a"), text) == ""
    assert (tmp_path / "a").read_text() == want.rewrite("G").export("ginac") + "\n"


def test_values_that_start_with_a_minus_sign(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run("expand", "-d", "-n=1", "--set", "d -> -2 eps", "--format", "text", "-o", "-a.txt")
    assert (tmp_path / "-a.txt").read_text() == "2*eps\n"


def test_closed_standard_output(run, monkeypatch):
    monkeypatch.setattr("sys.stdout", None)
    assert "closed" in run("expand", "x", "-n", "1", status=2)


def test_closed_standard_input(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", None)
    assert "closed" in run("expand", "-", "-n", "1", status=2)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["expand", "2F1(1, 1; 2; x", "-n", "1"], r"^"),
        (["expand", "x"], "order"),
        (["expand", "x", "-n", "1", "--set", "x"], "NAME=VALUE"),
        (["expand", "x", "-n", "1", "--limit", "term=5"], "terms"),
        (["expand", "x", "-n", "1", "--limit", "terms=many"], "count"),
        (["expand", "x", "-n", "1", "--side", "above", "--side", "x=below"], "mix"),
        (["expand", "x", "-n", "1", "-o", "/no/such/folder/file"], "cannot write"),
        (["eval", "Li2(x)", "-n", "0"], "x has no value"),
        (["eval", "Li2(x)", "-n", "0", "--at", "x=0,3"], "point"),
        (["plot", "Li2(x)", "-n", "0", "--range", "x=4:2", "-o", "a.png"], "FROM < TO"),
        (["plot", "Li2(x)", "-n", "0", "--range", "x=0:2", "-o", "a.doc"], "format"),
        (["plot", "Li2(x)", "-n", "0", "--range", "x=0:2", "-o", "a.pgf"], "format"),
        (["plot", "Li2(x)", "-n", "0", "--range", "x=-1e400:2", "-o", "a.png"], "FROM < TO"),
        (["plot", "Li2(x)", "-n", "0", "--range", "x=0:1+eps", "-o", "a.png"], "eps has no value"),
        (["plot", "Li2(x)", "-n", "0", "--range", "x=0:2", "--at", "x=1", "-o", "a.png"], "keep one"),
        (["plot", "2F1(1/3, eps; y; x)", "-n", "0", "--range", "x=0:2", "-o", "a.png"], "y has no value"),
        (["plot", "Li2(x*y)", "-n", "0", "--range", "x=0:2", "-o", "a.png"], "y"),
    ],
)
def test_bad_input_exits_with_2(run, arguments, reason):
    assert reason in run(*arguments, status=2)


@pytest.mark.parametrize("parameters", [(1, 1, 1.5), (0.5, 0.5, 1)], ids=["words", "elliptic"])
def test_eval(run, parameters):
    text = "2F1({}, {}+eps; {}; x)".format(*parameters)
    got = json.loads(run("eval", text, "-n", "0", "--at", "x=3", "--side", "above", "--digits", "40", "--json"))
    with mpmath.workdps(50):
        assert abs(mpmath.mpc(*got["0"]) - mpmath.hyp2f1(*parameters, 3).conjugate()) < 1e-39


def test_eval_at_one_expands_there(run):
    assert run("eval", "2F1(eps, 1; 1+3*eps; x)", "-n", "0", "--at", "x=1", "--digits", "3").split() == [
        "eps^0",
        "1.50",
    ]


def test_check(run, monkeypatch):
    assert "agree" in run("check", VERTEX, "-n", "2")
    assert "agree" in run("check", "2F1(eps, 1; 1+3*eps; x)", "-n", "2", "--at", "x=1")
    monkeypatch.setattr(check, "expand", lambda text, *a, **k: hx.expand(f"{text} + ε/10^25", *a, **k))
    assert run("check", VERTEX, "-n", "2", status=1).count("DIFFERENT") == 1


def test_values_that_must_be_known_before_expanding(run):
    assert run("eval", "gamma(n+eps)", "-n", "-1", "--at", "n=-2", "--digits", "2").split() == ["eps^-1", "0.50"]
    assert "agree" in run("check", "gamma(-n+eps)*2F1(n, eps; 2; x)", "-n", "1", "--at", "n=1")


def test_eval_at_a_removable_singularity(run):
    assert run("eval", "Li2(x)/x", "-n", "0", "--at", "x=0", "--digits", "2").split() == ["eps^0", "1.0"]


def test_plot_without_words(run, tmp_path, monkeypatch):
    """2F1(1/2, 1/2; 1; x) = 2 K(x)/pi, which is singular at 1."""
    drawn = []
    monkeypatch.setattr("matplotlib.axes.Axes.plot", lambda axes, x, y, label: drawn.append(y))
    monkeypatch.setattr("matplotlib.axes.Axes.legend", lambda axes: None)
    run("plot", "2F1(1/2, 1/2; 1; x)", "-n", "0", "--range", "x=0:2", "--points", "3", "-o", str(tmp_path / "a.svg"))
    assert drawn[0] == pytest.approx([1, float("nan"), 0.8346268], nan_ok=True)
    assert drawn[1] == pytest.approx([0, float("nan"), -0.8346268], nan_ok=True)


def test_plot(run, tmp_path):
    run("plot", VERTEX, "-n", "1", "--range", "s=-2:8", "--at", "m=1", "--points", "11", "-o", str(tmp_path / "a.svg"))
    picture = (tmp_path / "a.svg").read_text()
    assert "imaginary part" in picture and r"\epsilon^{1}" in picture


def test_the_progress_bar_shows_on_a_terminal_only():
    script = (
        "from hypexp_fast.cli import progress\n"
        "progress._DELAY = 0\n"
        "with progress.Progress('work', 4) as bar:\n"
        "    while bar._thread.is_alive() and not bar._drawn: pass\n"
    )
    reader, terminal = pty.openpty()
    subprocess.run([sys.executable, "-c", script], stderr=terminal, check=True)
    assert b"work [" in os.read(reader, 4096)
    os.close(reader), os.close(terminal)
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stderr == b""
