"""Users' functions, their exceptions, and interruptions."""

import math
import multiprocessing
import signal
import threading

import numpy as np
import pytest
from support import bent, disc, distance

import nonlocal_fem as nf

CONSTANT = nf.Constant.laplacian(0.25)


class Own(Exception):
    pass


def test_data_are_called_on_batches_in_the_callers_thread():
    calls = []

    def f(p):
        calls.append((len(p), threading.get_ident()))
        return np.full(len(p), 3, np.int8)

    mesh = nf.Mesh.unit_grid(100, 0.02)
    system = nf.assemble(mesh, nf.Constant.laplacian(0.02), f)
    assert len(calls) <= 4 and {thread for _, thread in calls} == {threading.get_ident()}
    expected = system.load
    system.set_data(3, 0)
    assert np.array_equal(system.load, expected) and system.load.sum() == pytest.approx(3 * 0.99**2)


def test_vectors_come_as_rows_or_as_components():
    system = nf.assemble(disc(), nf.BondBased(0.25, 1))
    forms = [
        lambda p: p * [1, 0] + [0, 2],
        lambda p: (p[:, 0], 2),
        lambda p: np.array([p[:, 0], 2 + 0 * p[:, 0]]),
    ]
    for g in forms:
        system.set_data(0, g)
        assert np.array_equal(
            system.constrained_values, (system.constrained_points * [1, 0] + [0, 2]).ravel()
        )


@pytest.mark.parametrize(
    "f",
    [
        lambda p: 1.0 if np.linalg.norm(p - 0.5) < 0.05 else 0.0,
        lambda p: np.where(np.linalg.norm(p - 0.5) < 0.2, 1.0, 0.0),
        lambda p: np.exp(-np.sum((p - 0.5) ** 2) / 1e-3),
        lambda p: p[0] @ p[0],
        lambda p: min(p[0][0], 0.1) if p.ndim == 2 else min(p[0], 0.1),
    ],
)
def test_a_function_of_one_point_is_not_taken_for_a_constant(f):
    with pytest.raises(nf.Error, match=r"as if it were written for one.*for x in p"):
        nf.assemble(disc(), CONSTANT, f)
    with pytest.raises(nf.Error, match="g returned one value"):
        nf.assemble(disc(), nf.BondBased(0.25, 1), g=lambda p: (0, f(p - [0.5, 0])))


def test_the_advice_for_such_a_function_works_and_a_constant_one_passes():
    def one_point(x):
        return 1.0 if x[0] > 0.5 else 0.0

    line = nf.Mesh.unit_grid(20, 0.25, 1)
    with pytest.raises(nf.Error, match="one value"):
        nf.assemble(line, CONSTANT, one_point)
    assert nf.assemble(line, CONSTANT, lambda p: [one_point(x) for x in p]).load.sum() == pytest.approx(0.475)
    for f in (lambda p: 2, lambda p: 2 + 0 * p.sum()):
        assert nf.assemble(line, CONSTANT, f).load.sum() == pytest.approx(1.9)


def test_a_general_kernel_is_measured_and_can_be_corrected():
    def fractional(x, y):
        return np.linalg.norm(y - x, axis=1) ** -3.9

    expected = nf.assemble(disc(), nf.PowerLaw(0.25, -3.9, 1)).matrix
    for singular in (None, 3.99):
        assert (
            distance(nf.assemble(disc(), nf.FromFn(0.25, fractional, singular=singular)).matrix, expected)
            < 1e-6
        )
    with pytest.warns(nf.NonlocalWarning, match="declares itself symmetric"):
        nf.assemble(disc(), nf.FromFn(0.25, lambda x, y: 2 + x[:, 0], symmetric=True))

    body = disc().with_free_surface()
    own = nf.FromFn(0.25, lambda x, y: np.exp(-25 * ((y - x) ** 2).sum(axis=1)), symmetric=True)
    found, expected = (
        nf.assemble(body, k, surface_correction=True) for k in (own, nf.Gaussian(0.25, 0.2, 1))
    )
    assert distance(found.matrix, expected.matrix) < 1e-12


def test_a_field_serves_as_data():
    first = nf.assemble(disc(), CONSTANT, f=1)
    u = first.solve()
    assert distance(nf.assemble(disc(), CONSTANT, f=first.field(u)).load, first.mass @ u) < 1e-12


@pytest.mark.parametrize(
    ("own", "built_in", "methods"),
    [
        (nf.Radial(0.25, lambda r: np.maximum(0.0625 - r**2, 0)), nf.Parabolic(0.25, 1), ("cells", "facets")),
        (
            nf.Radial.laplacian(0.25, lambda r: r**-3.5, singular=3.5),
            nf.PowerLaw.fractional(0.25, 0.75),
            ("cells", "facets"),
        ),
        (nf.Radial(math.inf, lambda r: r**-2.5, singular=2.5), nf.PowerLaw(math.inf, -2.5, 1), ("facets",)),
        (nf.Radial(math.inf, lambda r: np.exp(-25 * r * r)), nf.Gaussian(math.inf, 0.2, 1), ("facets",)),
    ],
    ids=str,
)
def test_a_tabulated_kernel_is_the_built_in_one(own, built_in, methods):
    for method in methods:
        found, expected = (nf.assemble(disc(), kernel, method=method).matrix for kernel in (own, built_in))
        assert distance(found, expected) < 1e-8


def test_a_radial_kernel_can_jump_and_is_tabulated_once():
    calls = []
    step = nf.Radial(0.25, lambda r: calls.append(r) or r < 0.1234)
    before = len(calls)
    found, expected = (
        nf.assemble(disc(), kernel, method="facets", tolerance=1e-7).matrix
        for kernel in (step, nf.Constant(0.1234, 1))
    )
    assert distance(found, expected) < 1e-6 and len(calls) == before < 10


def test_a_general_kernel_gets_large_batches():
    sizes = []

    def gaussian(x, y):
        sizes.append(len(x))
        return np.exp(-(((y - x) / 0.1) ** 2).sum(axis=1))

    mesh = bent(20, 0.15)
    expected = nf.assemble(mesh, nf.Gaussian(0.15, 0.1, 1)).matrix
    for symmetric in (False, True):
        assert (
            distance(nf.assemble(mesh, nf.FromFn(0.15, gaussian, symmetric=symmetric)).matrix, expected)
            < 1e-12
        )
    assert np.mean(sizes) > 10_000


def test_a_general_kernel_can_be_singular_and_matrix_valued():
    def bond(x, y):
        z = y - x
        return z[:, :, None] * z[:, None, :] / np.linalg.norm(z, axis=1)[:, None, None] ** 3

    own = nf.FromFn(0.25, bond, symmetric=True, translation_invariant=True, singular=1, matrix=True)
    # c = d (d + 2) μ / ∫ r.
    built_in = nf.BondBased(0.25, math.pi * 0.25**3 / 12)
    assert distance(nf.assemble(disc(), own).matrix, nf.assemble(disc(), built_in).matrix) < 1e-10


def test_a_kernel_that_is_not_symmetric_has_its_drift():
    # γ = 1 + z₁ gives −Lu = 2 ∫ z₁² for u = x.
    system = nf.assemble(
        disc(), nf.FromFn(0.25, lambda x, y: 1 + (y - x)[:, 0]), math.pi * 0.25**4 / 2, lambda p: p[:, 0]
    )
    assert np.abs(system.solve() - system.points[:, 0]).max() < 1e-3


@pytest.mark.parametrize("kind", [Own, KeyboardInterrupt, StopIteration])
def test_an_exception_comes_back_unchanged(kind):
    error = kind("mine")

    def fail(*_):
        raise error

    system = nf.assemble(disc(), CONSTANT, 1, 2)
    u = system.solve()
    calls = [
        lambda: nf.assemble(disc(), CONSTANT, f=fail),
        lambda: nf.assemble(disc(), CONSTANT, g=fail),
        lambda: nf.assemble(disc(), CONSTANT, progress=fail),
        lambda: nf.assemble(disc(), nf.FromFn(0.25, fail)),
        lambda: nf.assemble(disc(), nf.FromFn(0.25, lambda x, y: fail() if len(x) > 100 else 1)),
        lambda: nf.assemble(disc().with_free_surface(fail), CONSTANT),
        lambda: nf.Radial(0.25, fail),
        lambda: disc().with_crack(fail),
        lambda: disc().with_collar(fail),
        lambda: system.set_data(fail, 5),
        lambda: system.solve(progress=fail),
        lambda: system.field(u).l2_error(fail),
    ]
    for call in calls:
        with pytest.raises(kind) as caught:
            call()
        assert caught.value is error
    assert np.array_equal(system.solve(), u) and set(system.constrained_values) == {2}


def test_other_threads_run_during_the_work_and_can_interrupt_it():
    shares = []
    has_started = threading.Event()

    def interrupt():
        has_started.wait()
        signal.raise_signal(signal.SIGINT)

    def listen(share):
        shares.append(share)
        has_started.set()

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        nf.assemble(bent(10, 0.3, 3), nf.Constant.laplacian(0.3), progress=listen)
    assert shares[-1] < 0.5


def unknowns(_):
    return len(nf.assemble(disc(), CONSTANT).points)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_can_assemble():
    expected = unknowns(None)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.map_async(unknowns, [0]).get(timeout=60) == [expected]


def test_progress_ends_at_one(capsys):
    shares = []
    nf.assemble(disc(), CONSTANT, f=1, progress=shares.append).solve(progress=True)
    assert shares == sorted(shares) and shares[-1] == 1 and "100/100" in capsys.readouterr().err
