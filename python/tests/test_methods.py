"""The automatic choice of a method, and the advice of a refusal."""

import copy
import math
import pickle
import re

import numpy as np
import pytest
from support import bent, disc, distance

import nonlocal_fem as nf

CONSTANT = nf.Constant.laplacian(0.25)
FRACTIONAL = nf.PowerLaw.fractional(math.inf, 0.5)
GRID = nf.Mesh.unit_grid(8, 0.25)


@pytest.mark.parametrize(
    ("method", "mesh", "kernel", "choices"),
    [
        ("facets", disc(), CONSTANT, {}),
        ("facets", GRID, FRACTIONAL, {}),
        ("facets", GRID, CONSTANT, {"tolerance": 1e-7}),
        ("facets", GRID, CONSTANT, {"block": (0, 2)}),
        ("cells", GRID, CONSTANT, {"ball": "nocaps"}),
        ("cells", GRID, CONSTANT, {"space": "p0"}),
        ("cells", GRID, nf.Solid(0.125, nf.Material(1, 0.3)), {"rules": nf.Matched(1)}),
        ("cells", GRID.with_neumann_layer(lambda p: p[:, 0] > 1), CONSTANT, {}),
        ("stencil", nf.Mesh.unit_grid(100, 0.25), CONSTANT, {"ball": "barycenter"}),
        ("fft", bent(100, 0.25), CONSTANT, {}),
        ("fft", nf.Mesh.grid([70, 70], 0), FRACTIONAL, {}),
        ("fft", nf.Mesh.grid([40, 40], 0), FRACTIONAL, {"memory_limit": 2e7}),
        ("fft", GRID, CONSTANT, {"resolution": 2}),
    ],
)
@pytest.mark.filterwarnings("ignore:the horizon 0.125")
def test_auto_is_the_method_that_it_names(method, mesh, kernel, choices):
    found = nf.assemble(mesh, kernel, method="auto", **choices)
    expected = nf.assemble(mesh, kernel, method=method, **choices)
    assert found.method == expected.method == method and method in repr(found)
    assert type(found.matrix) is type(expected.matrix)
    x = np.random.default_rng(0).normal(size=found.matrix.shape[1])
    assert np.array_equal(found.matrix @ x, expected.matrix @ x)


def test_the_defaults_are_not_automatic():
    assert nf.assemble(GRID, CONSTANT).method == "cells" and nf.assemble(GRID, FRACTIONAL).method == "facets"


@pytest.mark.parametrize(
    ("advised", "mesh", "kernel", "choices"),
    [
        ({"cells", "hierarchical"}, GRID, CONSTANT, {"method": "fft", "space": "p0"}),
        ({"cells"}, GRID, CONSTANT, {"method": "facets", "rules": "paper"}),
        ({"cells"}, GRID, nf.BondBased(0.25, 1), {"method": "facets"}),
        (
            {"cells", "fft", "hierarchical"},
            GRID.with_neumann_layer(lambda p: p[:, 0] > 1),
            CONSTANT,
            {"method": "facets"},
        ),
        ({"cells", "facets"}, GRID, CONSTANT, {"method": "fft", "block": (0, 2)}),
        ({"cells", "facets", "fft", "hierarchical"}, disc(), CONSTANT, {"method": "stencil"}),
        ({"facets", "fft", "hierarchical"}, GRID, FRACTIONAL, {"method": "cells"}),
        ({"facets", "fft", "hierarchical"}, GRID, FRACTIONAL, {"method": "auto", "ball": "nocaps"}),
        ({"facets"}, GRID, CONSTANT, {"method": "cells", "tolerance": 1e-3}),
        (set(), GRID, FRACTIONAL, {"ball": "nocaps", "method": "facets"}),
        (set(), GRID, FRACTIONAL, {"method": "auto", "space": "p2", "block": (0, 2)}),
        (set(), GRID, CONSTANT, {"method": "auto", "ball": "nocaps", "tolerance": 1e-3}),
    ],
)
def test_each_method_that_a_refusal_advises_works(advised, mesh, kernel, choices):
    with pytest.raises(nf.Error) as refusal:
        nf.assemble(mesh, kernel, **choices)
    assert set(re.findall(r'(?:use|→) method="(\w+)"', str(refusal.value))) == advised
    for method in advised:
        # A method that takes no ball is called without one.
        others = {name: value for name, value in choices.items() if name != "ball"}
        assert nf.assemble(mesh, kernel, **others | {"method": method}).method == method


def test_descriptions_print_as_they_were_made_and_can_be_copied():
    kernel = nf.ByRegion(nf.Gaussian.laplacian(0.25, 0.5), {(1, 2): nf.Constant(0.25, 3)})
    ball = nf.Shifted(nf.ApproxCaps(2))
    assert repr(kernel) == "ByRegion(Gaussian.laplacian(0.25, 0.5), {(1, 2): Constant(0.25, 3)})"
    assert repr(ball) == "Shifted(ApproxCaps(2))"
    assert repr(nf.Solid(0.1, nf.Material.rod(2))) == "Solid(0.1, Material.rod(2))"
    expected = nf.assemble(disc(), kernel, ball=ball).matrix
    for twin, its_ball in (pickle.loads(pickle.dumps((kernel, ball))), copy.deepcopy((kernel, ball))):
        assert distance(nf.assemble(disc(), twin, ball=its_ball).matrix, expected) == 0
