//! First cracks, and what bonds may cross.

use approx::assert_relative_eq;
use nonlocal_fem::{
    fracture::{Body, Brittle},
    prelude::*,
};

use super::{elastic, largest, shaken, sheet};
use crate::support::refused;

fn grid<const D: usize>(cells: usize) -> Mesh<D> {
    Mesh::unit_grid(cells, f64::INFINITY).unwrap()
}

/// The elastic energy once the nodes that `are_moved` have moved off the others.
fn energy_of_parting<const D: usize>(body: &mut Body<D>, are_moved: impl Fn(usize) -> bool) -> f64 {
    let mut state = body.state();
    state.displacement =
        (0..body.mesh().nodes().len()).map(|node| Vector::repeat(f64::from(are_moved(node)))).collect();
    body.restore(&state).unwrap();
    body.energy().elastic
}

#[test]
fn a_cut_along_nodes_from_boundary_to_boundary_parts_the_body() {
    fn check<const D: usize>(corners: &[Point<D>]) {
        let mesh = grid::<D>(6);
        let mut body = Body::new(&mesh, 0.5, elastic(0.3)).unwrap();
        let is_above = |node: usize| mesh.nodes()[node][0] > 0.51;
        assert!(energy_of_parting(&mut body.clone(), is_above) > 0.1);
        body.cut(corners).unwrap();
        assert_eq!(energy_of_parting(&mut body, is_above), 0.0);
        assert_eq!(largest(body.growth().values()), 0.0);
    }
    for round_off in [-1e-12, 0.0, 1e-12] {
        let x = 0.5 + round_off;
        check(&[[x, 0.0], [x, 0.5], [x, 1.0]].map(Point2::from));
        check(&[[x, 1.0], [x, -7.0]].map(Point2::from));
        check(&[[x, 0.0, 0.0], [x, 1.0, 0.0], [x, 1.0, 1.0], [x, 0.0, 1.0]].map(Point3::from));
    }
}

#[test]
fn damage_is_the_share_of_plain_stiffness_that_is_cut() {
    let mesh = grid::<2>(20);
    let mut body = Body::new(&mesh, 0.15, sheet(0.3)).unwrap();
    body.cut(&[Point2::new(-1.0, 0.52), Point2::new(2.0, 0.52)]).unwrap();
    // In cells, a bond's stiffness is β/r.
    let offsets = (-4..=4).flat_map(|i| (-4..=4).map(move |j| (f64::from(i), f64::from(j))));
    let stiffness = |(i, j): (f64, f64)| (3.5 - i.hypot(j)).clamp(0.0, 1.0) / i.hypot(j);
    let all: f64 = offsets.clone().filter(|&offset| offset != (0.0, 0.0)).map(stiffness).sum();
    let cut: f64 = offsets.filter(|offset| offset.1 > 0.0).map(stiffness).sum();
    assert_relative_eq!(body.damage().value(&Point2::new(0.5, 0.5)).unwrap(), cut / all, max_relative = 1e-9);
}

#[test]
fn a_polygon_need_not_be_convex() {
    let mut body = Body::new(&shaken([12, 12, 4]), 2.5, elastic(0.25)).unwrap();
    let outline = [[0.0, 0.0], [12.0, 0.0], [12.0, 4.0], [4.0, 4.0], [4.0, 12.0], [0.0, 12.0]];
    body.cut(&outline.map(|[x, y]| Point3::new(x, y, 2.5))).unwrap();
    let damage = |x: f64, y: f64| body.damage().value(&Point3::new(x, y, 2.0)).unwrap();
    assert!(damage(10.0, 1.0) > 0.2 && damage(1.0, 10.0) > 0.2);
    assert_eq!(damage(7.9, 7.9), 0.0);
}

#[test]
fn no_bond_crosses_a_crack_of_the_mesh_or_a_slot() {
    let cracked = grid::<2>(10).with_crack([Point2::new(0.5, 0.0), Point2::new(0.5, 1.0)]).unwrap();
    let slotted = grid::<2>(10).without(|p: Point2| (0.4..0.5).contains(&p.x)).unwrap();
    for mesh in [cracked, slotted] {
        let mut is_right = vec![false; mesh.nodes().len()];
        for (index, _) in mesh.cells().enumerate().filter(|(_, cell)| cell.barycenter().x > 0.5) {
            mesh.cell_nodes(index).iter().for_each(|&node| is_right[node as usize] = true);
        }
        let mut body = Body::new(&mesh, 0.3, sheet(0.2)).unwrap();
        assert_eq!(energy_of_parting(&mut body, |node| is_right[node]), 0.0);
    }
}

#[test]
fn a_cut_in_a_loaded_body_dissipates_what_its_bonds_held() {
    let mut body = Body::new(&shaken([12, 12]), 3.0, sheet(0.2).law(Brittle::new(1.0).unwrap())).unwrap();
    body.add_traction(|_| true, |_, normal| normal * 1e-4).unwrap();
    body.settle().unwrap();
    let before = body.energy().elastic;
    body.cut(&[Point2::new(3.0, 6.0), Point2::new(9.0, 6.0)]).unwrap();
    assert!(body.energy().dissipated > 0.01 * before);
    assert_relative_eq!(body.energy().elastic + body.energy().dissipated, before, max_relative = 1e-12);
}

#[test]
fn a_cut_that_is_none_is_refused() {
    let mut flat = Body::new(&grid::<2>(6), 0.5, sheet(0.3)).unwrap();
    refused(flat.cut(&[Point2::new(0.5, 0.5)]), &["too few points"]);
    refused(flat.cut(&[Point2::new(0.5, 0.5), Point2::new(f64::NAN, 0.5)]), &["not finite"]);
    refused(flat.cut(&[Point2::new(0.5, 0.5); 2]), &["no extent"]);
    refused(flat.cut(&[Point2::new(0.0, 20.0), Point2::new(50.0, 20.0)]), &["no bond crosses", "unit"]);
    let mut solid = Body::new(&grid::<3>(4), 0.75, elastic(0.3)).unwrap();
    let warped = [[0.0, 0.0, 0.5], [1.0, 0.0, 0.5], [1.0, 1.0, 0.9], [0.0, 1.0, 0.5]].map(Point3::from);
    refused(solid.cut(&warped), &["not in one plane"]);
    solid.cut(&warped[..3]).unwrap();
}
