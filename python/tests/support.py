"""What the tests share."""

from pathlib import Path

import numpy as np
import scipy.io

import nonlocal_fem as nf

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"


def disc():
    """Its horizon is 0.25."""
    return nf.Mesh.read(DATA / "disc.msh").with_collar("collar")


def bent(cells, horizon, dimension=2):
    """A mesh that is no grid."""
    mesh = nf.Mesh.unit_grid(cells, 1.2 * horizon, dimension)
    return mesh.mapped(lambda p: p + 0.1 / cells * np.sin(23 * np.roll(p, 1, axis=1)))


def distance(found, expected):
    found, expected = (m.toarray() if hasattr(m, "toarray") else m for m in (found, expected))
    return np.linalg.norm(found - expected) / np.linalg.norm(expected)


def in_order(system, points):
    """The index of the system's unknown at each of these points."""
    gaps = np.linalg.norm(points[:, None] - system.points[None], axis=2)
    assert len(points) == len(system.points) and gaps.min(axis=1).max() < 1e-6
    return gaps.argmin(axis=1)


def from_reference(system, name):
    """The distance from the matrix that another program has computed on the disc."""
    order = in_order(system, np.loadtxt(DATA / "reference" / "nodes.csv", delimiter=",", skiprows=1))
    return distance(system.matrix[order][:, order], scipy.io.mmread(DATA / "reference" / f"{name}.mtx"))


def body(cells, upper=1.0, kept=lambda p: False):
    """A free box, whose nodes are moved at random but for their coordinates on its sides and where `kept`."""
    upper = np.broadcast_to(upper, len(cells))

    def shaken(p):
        is_free = (p > 1e-9) & (p < upper - 1e-9) & ~np.asarray(kept(p))
        return p + 0.2 * upper / cells * np.random.default_rng(0).uniform(-1, 1, p.shape) * is_free

    return nf.Mesh.grid(cells, 0, 0, upper).mapped(shaken).with_free_surface()


def plane(axis, place):
    return lambda p: abs(p[:, axis] - place) < 1e-9
