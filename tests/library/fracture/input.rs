//! What a body refuses, and the check of a law.

use nonlocal_fem::{
    Warning,
    fracture::{Body, BondLaw, Brittle, Softening, Stretched},
    mesh::Hold,
    prelude::*,
    testing::check_law,
};

use super::{elastic, ends, shaken, sheet};
use crate::support::refused;

/// A law that looks at the stretch alone.
struct OfStretch(fn(f64) -> f64);

impl BondLaw<2> for OfStretch {
    fn integrity(&self, bond: &Stretched<2>) -> f64 {
        self.0(bond.stretch)
    }
}

#[test]
fn a_body_that_cannot_be_built_says_why() {
    let mesh = shaken([10, 10]);
    refused(Body::new(&mesh, 1.9, sheet(0.3)), &["under two cells", "refine"]);
    Body::new(&Mesh::unit_grid(10, f64::INFINITY).unwrap(), 0.2, sheet(0.3)).unwrap();
    refused(Body::new(&mesh, f64::INFINITY, sheet(0.3)), &["the horizon"]);
    refused(Body::new(&Mesh::<1>::unit_grid(10, 0.3).unwrap(), 0.3, elastic(0.3)), &["a line"]);
    refused(Body::builder(3.0).substance_in(7, sheet(0.3)).build(&mesh), &["region 1"]);
    refused(Body::builder(3.0).substance(sheet(0.3)).memory_limit(10_000).build(&mesh), &["memory limit"]);
    let spare = Body::builder(3.0).substance(sheet(0.3)).substance_in(7, sheet(0.2)).build(&mesh).unwrap();
    assert!(matches!(spare.warnings(), [Warning::UnusedRegion { region: 7, .. }]));

    let too_strong = || sheet(0.3).law(Softening::new(4.0, 1.0).unwrap());
    refused(Body::new(&mesh, 9.0, too_strong()), &["the strength is 1", "smaller horizon"]);
    Body::new(&mesh, 3.0, too_strong()).unwrap();
    refused(Body::new(&mesh, 3.0, sheet(0.3).law(OfStretch(|_| 2.0))), &["from 0 to 1", "It gave 2"]);
    refused(Brittle::new(0.0), &["toughness"]);
}

#[test]
fn a_run_that_cannot_work_says_why() {
    let mut free = Body::new(&shaken([10, 10]), 3.0, sheet(0.3)).unwrap();
    refused(free.settle_with(|p| p.coords), &["has none"]);
    refused(free.set_time_step(2.0 * free.time_step()), &["time step", "unstable"]);
    refused(free.advance(-1.0), &["duration"]);
    refused(free.advance(1e30), &["duration", "unit"]);
    refused(free.set_velocity(|_| Vector::repeat(f64::NAN)), &["velocity"]);
    free.add_traction(ends(0, 10.0), |_, normal| normal * 1e3).unwrap();
    refused(free.settle(), &["blew up", "units"]);
    assert_eq!((free.energy().work, free.energy().elastic), (0.0, 0.0));
    refused(free.advance(100.0), &["blew up", "units"]);

    let mut held =
        Body::new(&shaken([10, 10]).with_support(ends(0, 10.0), Hold::All).unwrap(), 3.0, sheet(0.3))
            .unwrap();
    refused(held.settle_with(|p| p.coords * 1e160), &["jump of the supports", "unit"]);
    refused(held.advance_with(5.0, |p, time| p.coords * 1e-3 * (2.0 - time).sqrt()), &["the datum g"]);
    assert!(held.time() <= 2.0 && held.energy().elastic.is_finite());
    held.add_body_force(|_| Vector::x()).unwrap().set_amplitude(|_| f64::NAN);
    refused(held.advance(1.0), &["amplitude"]);
}

#[test]
fn the_check_passes_sound_laws_and_names_what_others_break() {
    struct Careless;
    impl BondLaw<2> for Careless {
        fn integrity(&self, bond: &Stretched<2>) -> f64 {
            f64::from(bond.stretch < 0.01)
        }

        fn integrities(&self, _: &[Stretched<2>], out: &mut [f64]) {
            out.fill(1.0);
        }
    }
    let body = Body::new(&shaken([8, 8]), 3.0, sheet(0.3)).unwrap();
    check_law(&Brittle::new(1e-4).unwrap(), &body).unwrap();
    check_law(&Softening::new(1e-4, 1e-3).unwrap(), &body).unwrap();
    check_law(&OfStretch(|stretch| (-stretch).exp()), &body).unwrap();
    refused(check_law(&OfStretch(|stretch| 1.0 - stretch), &body), &["from 0 to 1"]);
    refused(check_law(&OfStretch(|stretch| stretch.cos().abs()), &body), &["does not rise"]);
    refused(check_law(&OfStretch(|_| 0.5), &body), &["intact"]);
    refused(check_law(&Careless, &body), &["`integrities`"]);
}
