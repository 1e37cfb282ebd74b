"""Bodies whose bonds break. The physics has its tests in Rust, and these follow what Python adds."""

import os
import signal
import threading
import time
import xml.etree.ElementTree as ET

import meshio
import numpy as np
import pytest
from support import body as shaken

import nonlocal_fem as nf

SHEET = nf.Material.plane_stress(1.0, 0.3)
BRITTLE = nf.Brittle(1e-6)


def ends(p):
    return abs(p[:, 1] - 8) > 8 - 1e-9


def square():
    return shaken([16, 16], 16.0)


def halves():
    mesh = square()
    return nf.Mesh(mesh.points, mesh.cells, 1 + (mesh.points[mesh.cells].mean(axis=1)[:, 0] > 10))


def notched(law=BRITTLE, mesh=None, **choices):
    mesh = (mesh or square()).with_support(ends)
    body = nf.Body(mesh, nf.Solid(3.0, SHEET), density=1.0, law=law, **choices)
    body.cut([(0, 8), (5, 8)])
    return body


def pull(points, time):
    return points * [0, 1e-5 * time]


def same(state, other):
    return state.keys() == other.keys() and all(np.array_equal(state[key], other[key]) for key in state)


def test_a_crack_runs_and_the_energies_balance():
    body = notched()
    assert body.damage.values.max() > 0.3 and body.growth.values.max() == 0
    body.advance(150.0, g=pull)
    assert body.growth.values[body.mesh.points[:, 0] > 15].max() > 0.3
    kinetic, elastic, dissipated, work = body.energy
    assert kinetic + elastic + dissipated == pytest.approx(work, rel=0.02)
    assert body.time == 150 and body.steps == np.ceil(150 / body.time_step)
    assert body.displacement([3, 16]) == pytest.approx([0, 16e-5 * 150])
    assert body.velocity([3, 16]) == pytest.approx([0, 16e-5])


def test_bonds_are_unordered_pairs():
    mesh = nf.Mesh.grid([4, 4], 0)
    assert nf.Body(mesh, nf.Solid(2.0, SHEET), density=1.0).bonds == 25 * 24 // 2


@pytest.mark.parametrize("cells", [[16, 8], [10, 6, 6]])
def test_tension_gives_its_stress_and_its_reaction(cells):
    mesh = shaken(cells, np.array(cells, float)).with_support(lambda p: p.min(axis=1) < 1e-9, "normal")
    body = nf.Body(mesh, nf.Solid(3.0, nf.Material(200e9, 0.3)), density=7850.0)
    body.add_traction(lambda p: p[:, 0] > cells[0] - 1e-9, lambda _, normals: 5.0 * normals)
    body.settle()
    expected = np.diag([5.0, 0, 0][: len(cells)])
    assert body.stress(np.array(cells) / 2) == pytest.approx(expected, abs=0.1)
    assert body.reaction(facets=lambda p: p[:, 0] < 1e-9)[0] == pytest.approx(-5 * np.prod(cells[1:]))


def test_a_law_in_python_gives_the_bits_of_the_built_in_on_any_threads():
    own = nf.BondLaw(lambda bonds: bonds.stretch < bonds.critical_stretch(1e-6))
    bodies = [notched(BRITTLE, threads=1), notched(own, threads=3)]
    for body in bodies:
        body.advance(100.0, g=pull)
    assert bodies[0].growth.values.max() > 0 and same(*(body.state() for body in bodies))


def test_regions_have_their_own_material_density_law_and_velocity():
    mesh = halves()
    solid = nf.Solid(3.0, {1: SHEET, 2: nf.Material.plane_stress(2.0, 0.2)})
    body = nf.Body(mesh, solid, density={1: 1.0, 2: 5.0}, law={1: nf.Softening(1e-6, 2e-4)})
    body.set_velocity([0.1, 0])
    corners = mesh.points[mesh.cells]
    areas = abs(np.linalg.det(corners[:, 1:] - corners[:, :1])) / 2
    assert body.energy.kinetic == pytest.approx(areas @ np.where(mesh.regions == 1, 1, 5) * 0.1**2 / 2)
    body.set_velocity({1: lambda p: (p - 8) * 1e-3, 2: lambda p: (p - 8) * 1e-3})
    body.advance(10.0)
    softening = body.softening.values
    assert softening.max() > 0.1 and not softening[mesh.points[:, 0] > 11].any()


def test_an_amplitude_varies_a_load():
    body = nf.Body(square(), nf.Solid(3.0, SHEET), density=2.0)
    body.add_body_force([1e-3, 0], amplitude=lambda time: time)
    body.advance(4.0)
    assert body.velocity.values == pytest.approx(np.tile([1e-3 * 8 / 2, 0], (17 * 17, 1)))


def test_a_part_that_comes_loose_is_reported_once():
    mesh = square().with_support(lambda p: p[:, 1] < 1e-9)
    body = nf.Body(mesh, nf.Solid(3.0, SHEET), density=1.0, law=BRITTLE)
    body.cut([(-1, 8), (17, 8)])
    body.add_traction(lambda p: p[:, 1] > 16 - 1e-9, [0, 1e-5])
    with pytest.warns(nf.NonlocalWarning, match="nothing holds the part") as caught:
        body.settle()
    # A second warning would be an error.
    body.settle()
    assert len(caught) == 1 and caught[0].filename == __file__


def test_a_run_goes_on_from_a_file(tmp_path):
    law = nf.Softening(1e-6, 2e-4)
    body = notched(law)
    body.advance(40.0, g=pull)
    np.savez(tmp_path / "state.npz", **body.state())
    later = nf.Body(body.mesh, nf.Solid(3.0, SHEET), density=1.0, law=law)
    later.restore(np.load(tmp_path / "state.npz"))
    for each in (body, later):
        each.advance(40.0, g=pull)
    assert same(body.state(), later.state())
    with pytest.raises(nf.Error, match="lacks velocity"):
        later.restore({key: value for key, value in body.state().items() if key != "velocity"})


def test_a_series_is_binary_and_keeps_every_digit(tmp_path):
    body = notched()
    series = nf.Series(tmp_path / "run.pvd")
    for _ in range(2):
        body.advance(30.0, g=pull)
        series.add(body.time, damage=body.damage, displacement=body.displacement, stress=body.stress)
    nf.Series.resume(tmp_path / "run.pvd", body.time).add(99.0, body.mesh)
    frames = ET.parse(tmp_path / "run.pvd").findall(".//DataSet")
    assert [float(frame.get("timestep")) for frame in frames] == [30, 60, 99]
    last = tmp_path / frames[1].get("file")
    assert "ascii" not in last.read_text()
    data = meshio.read(last).point_data
    assert np.array_equal(data["displacement"][:, :2], body.displacement.values)
    assert data["stress"].shape == (17 * 17, 9)
    assert np.array_equal(nf.Mesh.read(last).points, body.mesh.points)


def test_progress_rises_to_one():
    shares = [[], [], []]
    body = notched(progress=shares[0].append)
    body.advance(10.0, progress=shares[1].append)
    body.settle(g=lambda p: pull(p, 1.0), progress=shares[2].append)
    assert all(each == sorted(each) and each[-1] == 1 for each in shares)


def test_ctrl_c_leaves_a_body_that_goes_on():
    body = notched()
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        body.advance(1e9)
    stopped = body.time
    time.sleep(0.1)
    body.advance(1.0)
    assert stopped > 0 and body.time == stopped + 1


def test_an_exception_in_a_function_comes_through():
    def failing(points, time):
        return pull(points, time) if time < 5 else 1 / 0

    body = notched()
    with pytest.raises(ZeroDivisionError):
        body.advance(10.0, g=failing)
    assert 4 < body.time < 5
    with pytest.raises(nf.Error, match="middle of a call"):
        body.advance(1.0, g=lambda points, _: pull(points, body.time))
    with pytest.raises(AttributeError):
        notched(nf.BondLaw(lambda bonds: bonds.strain))


SOLID = nf.Solid(3.0, SHEET)


@pytest.mark.parametrize(
    ("error", "phrase", "work"),
    [
        (nf.Error, "two cells", lambda: nf.Body(square(), nf.Solid(1.5, SHEET), density=1.0)),
        (nf.Error, "memory_limit", lambda: notched(memory_limit=1e4)),
        (nf.Error, "density", lambda: nf.Body(square(), SOLID, density=0.0)),
        (nf.Error, "region 2 has no density", lambda: nf.Body(halves(), SOLID, density={1: 1.0})),
        (nf.Error, "names the region 7", lambda: notched({7: BRITTLE})),
        (TypeError, "no BondLaw", lambda: notched(3.8)),
        (TypeError, "no Solid", lambda: nf.Body(square(), nf.Constant(3.0, 1.0), density=1.0)),
        (nf.Error, "toughness", lambda: nf.Brittle(-1.0)),
        (nf.Error, "unstable", lambda: notched().set_time_step(10.0)),
        (nf.Error, "blew up", lambda: notched(None).advance(50.0, g=lambda p, time: p * time)),
        (nf.Error, "shape", lambda: notched().cut([0, 8, 5, 8])),
    ],
)
def test_bad_input_is_refused(error, phrase, work):
    with pytest.raises(error, match=phrase):
        work()
