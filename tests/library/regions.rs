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
