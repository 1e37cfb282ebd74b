//! Cracks under slow loading, against Griffith's load and a law's own numbers.

use approx::assert_relative_eq;
use nonlocal_fem::{
    Warning,
    fracture::{Body, Brittle, Softening},
    mesh::Hold,
    prelude::*,
};

use super::{ends, largest, rectangle, shaken, sheet};

const TOUGHNESS: f64 = 1e-6;

/// Whether an edge crack through 0.4 of a 1 × 2.4 strip runs at a tenth under Griffith's load, and at a tenth over it.
fn runs_near_griffith_load(mut body: Body<2>) -> [bool; 2] {
    // Tada's factor for this crack is 2.11.
    let critical = TOUGHNESS.sqrt() / (2.11 * (0.4 * std::f64::consts::PI).sqrt());
    [0.9, 0.2].map(|added| {
        body.add_traction(ends(1, 2.4), |_, normal| normal * (added * critical)).unwrap();
        body.settle().unwrap();
        let nodes = body.mesh().nodes().iter().zip(body.growth().values());
        assert!(nodes.clone().all(|(node, growth)| growth == 0.0 || (node.y - 1.2).abs() < 0.4));
        largest(nodes.filter(|(node, _)| node.x > 0.9).map(|(_, growth)| growth)) > 0.2
    })
}

#[test]
fn an_edge_crack_runs_at_griffith_load() {
    let brittle = || sheet(0.3).law(Brittle::new(TOUGHNESS).unwrap());
    let crack = [Point2::new(0.0, 1.2), Point2::new(0.4, 1.2)];
    let moved = shaken([30, 72]).mapped(|p| p / 30.0).unwrap();
    for (mesh, horizon) in [(rectangle(1.0, 2.4, 0.035), 0.105), (moved, 0.13)] {
        let mut body = Body::new(&mesh, horizon, brittle()).unwrap();
        body.cut(&crack).unwrap();
        assert_eq!(runs_near_griffith_load(body), [false, true]);
    }
    let grid =
        Grid::new([30, 72], f64::INFINITY).between(Point2::origin(), Point2::new(1.0, 2.4)).mesh().unwrap();
    let body = Body::new(&grid.with_crack(crack).unwrap(), 0.1, brittle()).unwrap();
    assert_eq!(runs_near_griffith_load(body), [false, true]);
}

#[test]
fn a_load_far_past_the_critical_one_makes_one_crack_and_frees_a_part() {
    let mesh = shaken([20, 30]).with_support(|p: Point2| p.y == 0.0, Hold::All).unwrap();
    let mut body = Body::new(&mesh, 3.0, sheet(0.2).law(Brittle::new(TOUGHNESS).unwrap())).unwrap();
    body.cut(&[Point2::new(0.0, 15.0), Point2::new(8.0, 15.0)]).unwrap();
    body.add_traction(|p: Point2| p.y == 30.0, |_, normal| normal * 3e-4).unwrap();
    body.settle().unwrap();
    assert!(
        matches!(body.warnings(), [Warning::LoosePart { at, .. }] if at[1] > 15.0),
        "{:?}",
        body.warnings()
    );
    assert!(body.reaction_on_facets(|p: Point2| p.y == 0.0).unwrap().norm() < 1e-7);
    let nodes = body.mesh().nodes().iter().zip(body.growth().values());
    assert_eq!(largest(nodes.filter(|(node, _)| (node.y - 15.0).abs() > 8.0).map(|(_, growth)| growth)), 0.0);
}

#[test]
fn a_crack_stops_at_an_unbreakable_region() {
    let mesh = shaken([24, 24]).with_support(ends(1, 24.0), Hold::All).unwrap();
    let regions = mesh.cells().map(|cell| 1 + i32::from(cell.barycenter().x > 16.0)).collect();
    let builder = Body::builder(3.0).substance(sheet(0.3).law(Brittle::new(TOUGHNESS).unwrap()));
    let mut body = builder.substance_in(2, sheet(0.3)).build(&mesh.with_regions(regions).unwrap()).unwrap();
    body.cut(&[Point2::new(0.0, 12.0), Point2::new(6.0, 12.0)]).unwrap();
    body.settle_with(|p| Vector::y() * (4e-4 * p.y)).unwrap();
    let nodes = body.mesh().nodes().iter().zip(body.growth().values());
    let reach = largest(nodes.filter(|(_, growth)| *growth > 0.0).map(|(node, _)| node.x));
    assert!((13.0..16.0).contains(&reach), "{reach}");
}

#[test]
fn a_softening_bar_has_its_strength_and_its_toughness() {
    const STRENGTH: f64 = 1e-4;
    let toughness = 100.0 * STRENGTH * STRENGTH;
    let mesh = shaken([24, 12]).with_support(ends(0, 24.0), Hold::Normal).unwrap();
    let mut body =
        Body::new(&mesh, 3.0, sheet(0.2).law(Softening::new(toughness, STRENGTH).unwrap())).unwrap();
    let mut strain = 0.8 * STRENGTH;
    let mut curve = vec![[0.0, 0.0]];
    while curve.len() == 1 || curve[curve.len() - 1][1] > 1e-3 * STRENGTH {
        body.settle_with(|p| Vector::x() * (strain * p.x)).unwrap();
        curve.push([24.0 * strain, body.reaction_on_facets(|p: Point2| p.x == 24.0).unwrap().x / 12.0]);
        strain *= if strain < 1.2 * STRENGTH { 1.02 } else { 1.15 };
    }
    let area: f64 =
        curve.windows(2).map(|ends| (ends[1][0] - ends[0][0]) * (ends[0][1] + ends[1][1]) / 2.0).sum();
    assert_relative_eq!(largest(curve.iter().map(|point| point[1])), STRENGTH, max_relative = 0.1);
    assert_relative_eq!(area, toughness, max_relative = 0.1);
    assert_relative_eq!(body.energy().work / 12.0, area, max_relative = 0.05);
    assert_relative_eq!(body.energy().dissipated / 12.0, toughness, max_relative = 0.1);
}

#[test]
fn a_softened_body_unloads_along_a_line_and_does_not_heal() {
    let mesh = shaken([16, 8]).with_support(ends(0, 16.0), Hold::Normal).unwrap();
    let mut body = Body::new(&mesh, 3.0, sheet(0.2).law(Softening::new(2e-6, 1e-4).unwrap())).unwrap();
    let mut force_at = |strain: f64| {
        body.settle_with(|p| Vector::x() * (strain * p.x)).unwrap();
        (body.reaction_on_facets(|p: Point2| p.x == 16.0).unwrap().x, body.softening().values())
    };
    let (loaded, softening) = force_at(3e-4);
    let (unloaded, later) = force_at(1e-4);
    assert!(loaded < 8.0 * 1e-4 && largest(softening.clone()) > 0.1);
    assert_relative_eq!(unloaded, loaded / 3.0, max_relative = 1e-2);
    assert_eq!(softening, later);
}

#[test]
fn one_large_step_takes_the_work_of_many_small_ones() {
    let mesh = shaken([16, 16]).with_support(ends(1, 16.0), Hold::All).unwrap();
    let mut at_once = Body::new(&mesh, 3.0, sheet(0.2).law(Brittle::new(TOUGHNESS).unwrap())).unwrap();
    at_once.cut(&[Point2::new(0.0, 8.5), Point2::new(6.0, 8.5)]).unwrap();
    let mut slowly = at_once.clone();
    let rise = 1e-4;
    let mut work = 0.0;
    for step in 1..=200 {
        slowly.settle_with(|p| Vector::y() * (f64::from(step) * rise * p.y / 16.0)).unwrap();
        work += rise * slowly.reaction_on_facets(|p: Point2| p.y == 16.0).unwrap().y;
    }
    at_once.set_velocity(|_| Vector::x()).unwrap();
    at_once.settle_with(|p| Vector::y() * (200.0 * rise * p.y / 16.0)).unwrap();
    assert!(at_once.energy().dissipated > 5.0 * TOUGHNESS);
    assert_relative_eq!(at_once.energy().work, work, max_relative = 0.1);
}

#[test]
fn a_part_that_has_come_off_does_not_follow_the_supports() {
    let mesh = shaken([16, 16]).with_support(|p: Point2| p.y == 0.0, Hold::All).unwrap();
    let mut body = Body::new(&mesh, 3.0, sheet(0.2)).unwrap();
    body.cut(&[Point2::new(-1.0, 8.5), Point2::new(17.0, 8.5)]).unwrap();
    body.settle_with(|_| -Vector::y()).unwrap();
    let moved = |y: f64| body.displacement().value(&Point2::new(8.0, y)).unwrap().y;
    assert!((moved(4.0) + 1.0).abs() < 1e-9 && moved(12.0).abs() < 1e-9);
}
