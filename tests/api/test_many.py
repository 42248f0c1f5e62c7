"""`expand_many` gives what `expand` gives, wherever it runs, and a bad entry costs only itself."""

import ctypes
import itertools
import multiprocessing
import signal
import time
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor

import pytest
import symengine
import sympy

import hypexp_fast as hx
from hypexp_fast.api.batches.scheduling import Batch
from hypexp_fast.api.batches.workers import Job, Report, run_chunk

TEXTS = [f"gamma({n % 3}+eps) * 2F1({n % 4}+eps, {n}*eps; {n % 5 + 1}/2; x{n})" for n in range(1, 30)]


def outcomes(function, items, **options):
    batch = Batch(function, options.get("executor"), options.get("timeout"), 1)
    return [outcome for _, outcome in batch.run(items, ordered=True)]


@pytest.fixture(params=["local", "threads", "processes"])
def executor(request):
    if request.param == "local":
        yield None
        return
    spawn = multiprocessing.get_context("spawn")
    with ThreadPoolExecutor(2) if request.param == "threads" else ProcessPoolExecutor(1, spawn) as pool:
        yield pool


def test_results_and_errors_come_in_order(executor):
    got = list(hx.expand_many([*TEXTS[:20], "gamma(0)", "2F1(", None, *TEXTS[20:]], 1, executor=executor))
    assert [type(error) for error in got[20:23]] == [hx.UndefinedError, hx.ParseError, hx.ParseError]
    assert list(map(str, got[:20] + got[23:])) == [str(hx.expand(text, 1)) for text in TEXTS]


def test_every_kind_of_input_and_keyword():
    m, d, ep = sympy.Symbol("m", positive=True), sympy.Symbol("d"), sympy.Symbol("delta")
    keywords = {"eps": ep, "subs": {d: 4 - 2 * ep}, "side": {"s": "above"}, "positive": ["t"]}
    exprs = [
        (m * sympy.Symbol("t")) ** d * sympy.hyper([1, ep], [1 - ep], sympy.Symbol("s")),
        sympy.gamma(d) + sympy.O(ep),
        symengine.gamma(symengine.Symbol("d") / 2 - 2),
        "(t*u)^d * 2F1(1, d; 2; s)",
        hx.expand(m**ep, 3, eps=ep),
        7,
    ]
    for expr, got in zip(exprs, hx.expand_many(exprs, 1, jobs=1, **keywords), strict=True):
        want = hx.expand(expr, 1, **keywords)
        assert (got.order, got.to_sympy(), got._context) == (want.order, want.to_sympy(), want._context)
    text = "x^(-1+eps) * 2F1(1/2, eps; 3/2; y)"
    keywords = {"alphabet": "tau", "distributions": "x", "limits": hx.Limits(order=5)}
    got, refused = hx.expand_many([text, "x*gamma(eps)/eps^9"], 1, jobs=1, **keywords)
    assert str(got) == str(hx.expand(text, 1, **keywords))
    assert isinstance(refused, hx.LimitError)


def test_input_is_read_as_it_is_needed():
    results = hx.expand_many((f"{n} + eps" for n in itertools.count()), 0, jobs=1)
    assert [s[0] for s in itertools.islice(results, 5)] == list(range(5))
    results.close()
    assert list(hx.expand_many([], 0)) == []


def test_results_come_before_an_exception_in_the_input():
    def entries():
        yield from TEXTS[:9]
        raise KeyError("mine")

    results = hx.expand_many(entries(), 0, jobs=1)
    assert [next(results) for _ in range(9)] == [hx.expand(text, 0) for text in TEXTS[:9]]
    with pytest.raises(KeyError, match="mine"):
        next(results)


def test_a_busy_caller_causes_no_timeout():
    results = Batch(time.sleep, None, 1, 1).run([0, 0.2], ordered=True)
    assert next(results) == (0, None)
    time.sleep(0.05)
    ctypes.PyDLL(None).usleep(1_300_000)  # holds the interpreter, as a long call of FLINT does
    assert list(results) == [(1, None)]


def test_an_entry_that_brings_down_whole_nodes_costs_itself():
    class KilledWorker(Exception):
        pass

    class Cluster:
        def submit(self, _, job, chunk, release):
            future = Future()
            if any(item == 50 for _, item in chunk):
                future.set_exception(KilledWorker())
            else:
                future.set_result(Report(chunk, [], 0))
            return future

    got = outcomes(abs, range(100), executor=Cluster())
    assert "workers was lost" in str(got.pop(50)) and got == [*range(50), *range(51, 100)]


def test_a_worker_of_another_release_is_refused():
    with pytest.raises(hx.HypExpError, match="one release everywhere"):
        run_chunk(Job(abs, None), [(0, 1)], "0.0.0")


def test_an_entry_that_kills_its_worker_costs_itself(executor):
    items = [signal.SIGCHLD] * 20 + [signal.SIGKILL] + [signal.SIGCHLD] * 20  # the others are ignored
    got = outcomes(signal.raise_signal, items, executor=executor)
    assert "worker died" in str(got.pop(20))
    assert got == [None] * 40


def test_an_entry_past_the_timeout_costs_itself():
    got = outcomes(time.sleep, [0] * 20 + [600] + [0] * 20, timeout=2)
    assert isinstance(error := got.pop(20), hx.LimitError) and "timeout of 2 s" in str(error)
    assert got == [None] * 40


def test_slow_entries_hand_back_the_rest_of_their_chunk():
    assert outcomes(time.sleep, [0] * 20 + [0.3, 0, 0.6] + [0] * 20) == [None] * 43


def test_an_unforeseen_exception_is_that_entrys_error():
    one, error, three = outcomes(int, ["1", "two", "3"])
    assert (one, type(error), three) == (1, hx.HypExpError, 3)


def test_an_executor_that_has_stopped_is_an_error():
    (pool := ThreadPoolExecutor(1)).shutdown()
    with pytest.raises(hx.HypExpError, match="executor has stopped"):
        list(hx.expand_many(["eps"], 1, executor=pool))


@pytest.mark.parametrize(
    "bad",
    [
        {"exprs": "gamma(eps)"},
        {"exprs": {"a": "eps"}},
        {"order": 1.5},
        {"timeout": 0},
        {"timeout": float("nan")},
        {"jobs": 0},
        {"executor": ThreadPoolExecutor},
        {"side": "left"},
        {"subs": {"d": "4 -"}},
    ],
    ids=str,
)
def test_bad_options_are_refused_at_the_call(bad):
    with pytest.raises(hx.HypExpError):
        hx.expand_many(**{"exprs": ["eps"], "order": 1} | bad)
