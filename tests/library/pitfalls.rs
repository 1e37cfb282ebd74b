//! Models that are legal but almost never meant: each gets a warning, and its advice works.

use nonlocal_fem::{Warning, prelude::*};

use crate::{
    awkward::{perturbed, slit},
    solid::{free_body, material},
    support::*,
};

fn plate(cells: [usize; 2], lower: [f64; 2], upper: [f64; 2]) -> Mesh<2> {
    Grid::new(cells, f64::INFINITY).between(lower.into(), upper.into()).mesh().unwrap()
}

fn gap_width(warnings: &[Warning]) -> Option<f64> {
    warnings.iter().find_map(|warning| match warning {
        Warning::BridgedGap { width, .. } => Some(*width),
        _ => None,
    })
}

#[test]
fn bonds_that_cross_a_seam_get_a_warning() {
    let grid = Mesh::<2>::unit_grid(12, 0.25).unwrap();
    let on_seam = |p: Point2| p.y == 0.5 && (0.25..0.75).contains(&p.x);
    let seam = slit(&grid, |p| on_seam(p) && p.x > 0.25);
    let kernel = Constant::laplacian(0.25).unwrap();
    let opening = |mesh: &Mesh<2>| {
        let system = Assembler::new(kernel).assemble(mesh, |_| 0.0, |p| p.y).unwrap();
        let [above, below] =
            [1e-9, -1e-9].map(|y| solution(&system).value(&Point2::new(0.5, 0.5 + y)).unwrap());
        (above - below, gap_width(system.warnings()))
    };
    assert!(matches!(opening(&seam), (..1e-3, Some(0.0))));
    let by_fft = Assembler::fft(kernel).assemble(&seam, |_| 0.0, |p| p.y).unwrap();
    assert!(matches!(by_fft.warnings(), [Warning::BridgedGap { .. }]));

    // Both ways that the messages advise give the crack.
    let (expected, none) = opening(&grid.with_crack(on_seam).unwrap());
    let (found, neither) = opening(&seam.with_barrier(on_seam).unwrap());
    assert!(expected > 0.3 && (found - expected).abs() < 1e-9 && none.or(neither).is_none());
}

#[test]
fn so_do_bonds_that_cross_a_slot() {
    fn check<const D: usize>(cells: usize) {
        let h = 1.0 / cells as f64;
        let in_slot = move |p: Point<D>| (0.5..0.5 + h).contains(&p[0]) && (D == 1 || p[D - 1] > 0.5);
        let body = Mesh::<D>::unit_grid(cells, f64::INFINITY)
            .unwrap()
            .without(in_slot)
            .unwrap()
            .with_free_surface(|_| true);
        let width = |mesh: &Mesh<D>, horizon: f64| {
            gap_width(bare(&Assembler::new(Constant::laplacian(horizon).unwrap()), mesh).warnings())
        };
        assert!((width(&body, 2.0 * h).unwrap() - h).abs() < 1e-12);
        assert_eq!(width(&body, h), None);
        assert_eq!(
            width(&body.with_barrier(move |p: Point<D>| (p[0] - 0.5 - h / 2.0).abs() < h).unwrap(), 2.0 * h),
            None
        );
    }
    check::<1>(8);
    check::<2>(8);
    check::<3>(4);

    // Neither a corner that points inward nor a thin wall is a slot.
    let bracket = Mesh::<2>::unit_grid(8, f64::INFINITY)
        .unwrap()
        .without(|p: Point2| p.x > 0.125 && p.y > 0.125)
        .unwrap();
    let system =
        bare(&Assembler::new(Constant::laplacian(0.3).unwrap()), &bracket.with_free_surface(|_| true));
    assert_eq!(gap_width(system.warnings()), None);
}

#[test]
fn a_soft_surface_is_estimated() {
    for horizon in [0.25, 0.5] {
        let beam = plate([84, 12], [-1.0, 0.0], [6.0, 1.0])
            .with_collar(|p: Point2| p.x < 0.0)
            .unwrap()
            .with_free_surface(|_| true);
        let plain = Assembler::solid(horizon, Material::plane_stress(1000.0, 0.3).unwrap()).unwrap();
        let systems = [plain.clone(), plain.surface_correction()].map(|assembler| bare(&assembler, &beam));
        let [Warning::SoftSurface { tension, bending, .. }] = *systems[0].warnings() else {
            panic!("no warning")
        };
        assert_eq!(systems[1].warnings(), []);

        for (force, estimate) in [(Vector::x(), tension), (Vector::y(), bending)] {
            let [soft, right] = systems.clone().map(|mut system| {
                system.add_force(|p: Point2| p.x > 5.999, force).unwrap();
                system.load.dot(&system.solve().unwrap().values)
            });
            let ratio = (soft / right - 1.0) / estimate;
            assert!((0.5..2.0).contains(&ratio), "{horizon}: {ratio}");
        }
    }
}

#[test]
fn only_a_displacement_with_a_free_surface_is_called_soft() {
    fn is_soft(warnings: &[Warning]) -> bool {
        warnings.iter().any(|warning| matches!(warning, Warning::SoftSurface { .. }))
    }
    let bonds = Assembler::new(BondBased::new(0.4, 1.0).unwrap());
    let held = Mesh::<2>::unit_grid(8, 0.4).unwrap();
    assert!(is_soft(bare(&bonds, &free_body(8)).warnings()));
    assert!(is_soft(
        bare(&bonds, &held.clone().with_crack([Point2::new(0.25, 0.5), Point2::new(0.75, 0.5)]).unwrap())
            .warnings()
    ));
    assert!(is_soft(bare(&Assembler::new(BondBased::new(0.4, 1.0).unwrap()), &free_body::<1>(8)).warnings()));
    assert!(!is_soft(bare(&bonds, &held).warnings()));
    assert!(!is_soft(
        bare(&Assembler::new(Constant::laplacian(0.4).unwrap()), &free_body::<1>(8)).warnings()
    ));
    let two_species = FromFn::new(0.4, |_: &Bond<2>| Matrix::<2>::identity()).unwrap();
    assert!(!is_soft(bare(&Assembler::new(two_species), &free_body(8)).warnings()));
}

#[test]
fn rollers_that_release_a_part_of_a_collar_get_a_warning() {
    let body = plate([12, 6], [0.0, 0.0], [2.0, 1.0]).with_free_surface(|_| true);
    let left = |p: Point2| p.x < 0.5;
    let bottom = |p: Point2| p.y < 0.33;
    let assembler = Assembler::new(BondBased::new(0.5, 1.0).unwrap()).surface_correction();
    let in_corner = |mesh: &Mesh<2>| {
        let system = assembler.assemble(mesh, |_| Vector::x(), |_| Vector::zeros()).unwrap();
        let is_warned =
            system.warnings().iter().any(|warning| matches!(warning, Warning::ReleasedCollar { .. }));
        (solution(&system).value(&Point2::new(0.4, 0.05)).unwrap().x, is_warned)
    };
    let released = body.clone().with_collar(left).unwrap().with_rollers(bottom, 1).unwrap();
    let (moved, is_warned) = in_corner(&released);
    assert!(moved > 1e-3 && is_warned && in_corner(&released.refined().unwrap()).1);

    assert_eq!(in_corner(&released.clone().with_collar(left).unwrap()), (0.0, false));
    assert_eq!(in_corner(&released.with_rollers(|p| left(p) && bottom(p), 0).unwrap()), (0.0, false));
    let meant = body.clone().with_collar(left).unwrap().with_neumann_layer(|p| left(p) && bottom(p)).unwrap();
    assert_eq!(in_corner(&meant.with_rollers(bottom, 1).unwrap()), (moved, false));

    // A whole grip can become rollers.
    let grips = body.with_collar(|p: Point2| (p.x - 1.0).abs() > 0.5).unwrap();
    assert!(!in_corner(&grips.with_rollers(|p: Point2| p.x > 1.5, 1).unwrap()).1);
}

#[test]
fn a_traction_keeps_its_force_and_its_moment() {
    fn along<const D: usize>(axis: usize, length: f64) -> Vector<D> {
        Vector::from_fn(|other, _| f64::from(other == axis) * length)
    }
    fn check<const D: usize>(cells: usize, space: Space) {
        let mut system =
            bare(&Assembler::new(BondBased::new(0.6, 1.0).unwrap()).space(space), &free_body::<D>(cells));
        let on_top = |p: Point<D>| p[D - 1] > 1.0 - 1e-9;
        system.add_traction(on_top, |p, _| Vector::from_fn(|axis, _| [2.0 * p[0], 3.0, 3.0][axis])).unwrap();
        let work = |motion: &dyn Fn(Point<D>) -> Vector<D>| system.load.dot(&system.interpolate(motion));
        assert!((work(&|_| along(0, 1.0)) - 1.0).abs() < 1e-13);
        // About the origin, in the plane of the first and the last axis: ∫ 3x − 2x over the top.
        let moment = work(&|p| along(D - 1, p[0]) - along(0, p[D - 1]));
        assert!((moment - 0.5).abs() < 1e-13, "{moment}");

        // So a pure shear balances.
        system.set_data(|_| Vector::zeros(), |_| Vector::zeros()).unwrap();
        system
            .add_traction(|_: Point<D>| true, |_, normal| along(0, normal[1]) + along(1, normal[0]))
            .unwrap();
        assert!(system.left_null_space().iter().all(|motion| motion.dot(&system.load).abs() < 1e-14));
        system.solve().unwrap();
    }
    check::<2>(6, Space::P1);
    check::<2>(4, Space::P2);
    check::<2>(4, Space::DiscontinuousP1);
    check::<3>(3, Space::P1);
}

#[test]
fn the_forces_that_restore_a_moment_have_a_bounded_density() {
    let densest = |cells: usize| {
        let mut system = bare(&Assembler::new(BondBased::new(0.25, 1.0).unwrap()), &free_body::<2>(cells));
        system.add_force(|p: Point2| p.y > 0.999 && p.x < 0.5, Vector::x()).unwrap();
        let masses = system.mass().times(&DVector::repeat(system.load.len(), 1.0)).unwrap();
        system
            .load
            .component_div(&masses)
            .iter()
            .skip(1)
            .step_by(2)
            .fold(0.0, |most, density| density.abs().max(most))
    };
    assert!(densest(32) < 1.3 * densest(16));
}

#[test]
fn a_rod_has_youngs_modulus() {
    let line = Grid::new([106], f64::INFINITY).between(Point1::new(-0.06), Point1::new(1.0)).mesh().unwrap();
    let mesh = line.with_collar(|p: Point1| p.x < 0.0).unwrap().with_free_surface(|_| true);
    let stiffness = |assembler: Assembler<'_, 1, Vector<1>>| {
        let mut system = bare(&assembler.surface_correction(), &mesh);
        system.add_force(|p: Point1| p.x > 0.999, Vector::x()).unwrap();
        let [near, far] = [0.2, 0.8].map(|x| solution(&system).value(&Point1::new(x)).unwrap().x);
        (0.6 / (far - near) / 200.0, system.warnings().to_vec())
    };
    let rod = Material::rod(200.0).unwrap();
    for assembler in
        [Assembler::solid(0.03, rod).unwrap(), Assembler::new(BondBased::from_material(0.03, rod).unwrap())]
    {
        let (ratio, warnings) = stiffness(assembler);
        assert!((ratio - 1.0).abs() < 1e-4 && warnings.is_empty());
    }
    let slab = Material::new(200.0, 0.25).unwrap();
    for assembler in
        [Assembler::solid(0.03, slab).unwrap(), Assembler::new(BondBased::from_material(0.03, slab).unwrap())]
    {
        let (ratio, warnings) = stiffness(assembler);
        assert!(
            matches!(warnings[..], [Warning::NoStrainAcross { factor, .. }] if (ratio - factor).abs() < 1e-4)
        );
    }
    refused(BondBased::<1>::from_material(0.03, material(0.3)), &["`Material::rod`"]);
}

#[test]
fn the_facet_assembler_is_advised_only_where_it_works() {
    let mesh = perturbed::<2>(4, 0.3);
    let advises = |warnings: &[Warning]| {
        assert!(matches!(warnings[0], Warning::SmallHorizon { .. }));
        warnings[0].to_string().contains("facet assembler")
    };
    let constant = Constant::laplacian(0.1).unwrap();
    assert!(advises(bare(&Assembler::new(constant), &mesh).warnings()));
    assert_eq!(bare(&Assembler::facets(constant), &mesh).warnings(), []);
    assert!(!advises(bare(&Assembler::solid(0.1, material(0.3)).unwrap(), &mesh).warnings()));
    assert!(!advises(bare(&Assembler::new(constant).space(Space::P2), &mesh).warnings()));
    assert!(!advises(bare(&Assembler::new(ByRegion::new(constant)), &mesh).warnings()));
    assert!(!advises(bare(&Assembler::new(constant), &mesh.with_free_surface(|_| true)).warnings()));
}
