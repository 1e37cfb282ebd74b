//! Kernels that depend on the regions.

use std::sync::atomic::{AtomicUsize, Ordering};

use nonlocal_fem::{Warning, prelude::*};

use crate::support::*;

/// Region 3 lies inside region 1, and the collar, region 2, is 0.2 wide.
fn layers() -> Mesh<1> {
    let mesh = Mesh::<1>::unit_grid(10, 0.2).unwrap();
    mesh.with_regions([vec![2, 2, 1], vec![3; 8], vec![1, 2, 2]].concat()).unwrap()
}

fn with_pair(regions: [i32; 2], horizon: f64) -> Assembler<'static, 1> {
    Assembler::new(ByRegion::new(kernel("constant", 0.2)).between(regions, kernel("constant", horizon)))
}

#[test]
fn the_collar_must_hold_the_balls_of_inner_regions() {
    refused(try_bare(&with_pair([3, 2], 0.5), &layers()), &["0.3 wide", "needs 0.5"]);
    assert_eq!(bare(&with_pair([3, 2], 0.3), &layers()).warnings(), []);
}

#[test]
fn a_small_horizon_between_two_regions_gives_a_warning() {
    for regions in [[1, 3], [1, 2], [3, 3]] {
        let system = bare(&with_pair(regions, 0.05), &layers());
        assert!(matches!(system.warnings(), [Warning::SmallHorizon { horizon: 0.05, .. }]), "{regions:?}");
    }
    // These two do not touch.
    assert_eq!(bare(&with_pair([2, 3], 0.05), &layers()).warnings(), []);
}

#[test]
fn a_tag_that_no_cell_has_gives_a_warning() {
    let system = bare(&with_pair([1, 7], 0.2), &layers());
    let [warning @ Warning::UnusedRegion { region: 7, .. }] = system.warnings() else { panic!("no warning") };
    assert!(warning.to_string().ends_with("1, 2, 3"));
}

#[test]
fn many_regions_are_not_tried_in_all_pairs() {
    struct Counting(AtomicUsize);
    impl Kernel<1> for &Counting {
        fn horizon(&self) -> f64 {
            1e-3
        }
        fn value(&self, _: &Bond<1>) -> f64 {
            1.0
        }
        fn horizon_between(&self, _: [i32; 2]) -> f64 {
            self.0.fetch_add(1, Ordering::Relaxed);
            1e-3
        }
    }
    let mesh = Mesh::<1>::unit_grid(4000, 1e-3).unwrap();
    let regions = mesh.cell_count();
    let kernel = Counting(AtomicUsize::new(0));
    bare(&Assembler::new(&kernel), &mesh.with_regions((0..regions as i32).collect()).unwrap());
    assert!(kernel.0.into_inner() < regions * regions / 4);
}

#[test]
fn a_pair_of_regions_has_one_kernel() {
    let mesh = Mesh::<1>::unit_grid(10, 0.2).unwrap();
    let constant = |value: f64| Constant::new(0.2, value).unwrap();
    let once = ByRegion::new(constant(1.0)).between([1, 2], constant(5.0));
    let coupling = |kernel: ByRegion<Constant<1>>| {
        try_bare(&Assembler::new(kernel), &mesh).map(|system| system.coupling)
    };
    refused(
        coupling(once.clone().between([2, 1], constant(1.0))),
        &["(1, 2) and (2, 1)", "name the pair once"],
    );
    refused(coupling(once.clone().between([2, 1], Constant::new(0.1, 5.0).unwrap())), &["different kernels"]);
    let stepped = |height: f64| Radial::new(0.2, move |r| 1.0 + height * f64::from(r > 0.19)).unwrap();
    let at_the_rim = ByRegion::new(stepped(0.0)).between([1, 2], stepped(0.0)).between([2, 1], stepped(1.0));
    refused(try_bare(&Assembler::new(at_the_rim), &mesh), &["different kernels"]);
    let expected = coupling(once.clone()).unwrap();
    assert_eq!(coupling(once.between([2, 1], constant(5.0))).unwrap(), expected);
    let replaced = ByRegion::new(constant(1.0)).between([1, 2], constant(3.0)).between([1, 2], constant(5.0));
    assert_eq!(coupling(replaced).unwrap(), expected);
}

#[test]
fn a_kernel_can_vanish_between_two_regions() {
    let mesh = read::<2>("disc.msh");
    let check = |kernel: &dyn Fn(f64) -> Box<dyn Kernel<2>>| {
        // The matrix is linear in the kernel between the regions.
        let [none, half, whole] = [0.0, 0.5, 1.0].map(|scale| {
            full_rows(&bare(
                &Assembler::new(ByRegion::new(kernel(1.0)).between([1, 2], kernel(scale))),
                &mesh,
            ))
        });
        assert!(distance(&(none + whole), &(half * 2.0)) < 1e-12);
    };
    check(&|scale| Box::new(Constant::new(0.25, scale).unwrap()));
    check(&|scale| Box::new(Parabolic::new(0.25, scale).unwrap()));
    check(&|scale| Box::new(Gaussian::new(0.25, 0.2, scale).unwrap()));
    check(&|scale| Box::new(PowerLaw::new(0.25, -3.0, scale).unwrap()));
    let [bonds, none] = [1.0, 0.0].map(|modulus| BondBased::new(0.25, modulus).unwrap());
    bare(&Assembler::new(ByRegion::new(bonds).between([1, 2], none)), &mesh).solve().unwrap();
    refused(try_bare(&Assembler::new(Constant::new(0.25, 0.0).unwrap()), &mesh), &["the kernel is zero"]);
    refused(try_bare(&Assembler::facets(Constant::new(0.25, 0.0).unwrap()), &mesh), &["not zero"]);
}
