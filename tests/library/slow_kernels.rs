//! What serves kernels that are slow to call: a table, and large batches.

use std::sync::Mutex;

use nonlocal_fem::{
    LANES, Lanes, Value,
    kernel::{Bonds, Tabulated},
    prelude::*,
};

use crate::{awkward::perturbed, problem::Unknown, support::*};

#[test]
fn a_table_keeps_its_digits_at_every_scale() {
    let functions: [fn(f64) -> f64; 5] = [
        |r| r.powf(-4.9),
        |r| (-40.0 * r * r).exp(),
        |r| (0.3 - r).abs() + 0.1,
        |r| if r < 0.123 { 2.0 } else { 1.0 },
        |r| (1.0 - r * r).sqrt(),
    ];
    for (horizon, unit) in [(1.0, 1.0), (3e-9, 3e-9), (f64::INFINITY, 1e5)] {
        for function in functions {
            let table =
                Tabulated::new(horizon, |radii| radii.iter_mut().for_each(|r| *r = function(*r / unit)))
                    .unwrap();
            let near_breaks = [0.3, 0.123].into_iter().flat_map(|r| [r - 1e-9, r + 1e-9]);
            for r in (1..3000).map(|i| 0.99_f64.powi(i)).chain(near_breaks) {
                let value = table.value(&Bond::new(Point1::origin(), Vector::from([r * unit]), [0; 2]));
                assert!((value / function(r) - 1.0).abs() < 1e-10, "{horizon} {r}");
            }
        }
    }
    refused(Tabulated::new(0.0, |_| ()), &["horizon", "positive"]);
}

#[test]
fn a_tabulated_kernel_gives_the_matrix_of_its_profile() {
    let mesh = read::<2>("disc.msh");
    let profile = |r: f64| ((0.1 - r).abs() + 0.1) / r;
    let table = Tabulated::new(0.25, |radii| radii.iter_mut().for_each(|r| *r = profile(*r))).unwrap();
    let table = table.singular(1.0).scaled_to_laplacian::<2>().unwrap();
    let closure = Radial::new(0.25, profile).unwrap().singular(1.0).scaled_to_laplacian().unwrap();
    let [found, expected] =
        [Assembler::new(table), Assembler::new(closure)].map(|one| dense(&bare(&one, &mesh).matrix));
    assert!(distance(&found, &expected) < 1e-10);
}

#[test]
fn a_table_of_noise_ends() {
    let mut count = 0;
    let noise = |radii: &mut [f64]| {
        count += radii.len();
        radii.iter_mut().for_each(|r| *r = (r.to_bits() % 1009) as f64);
    };
    Tabulated::new(1.0, noise).unwrap();
    assert!(count < 5_000_000);
}

/// A kernel that notes the size of each batch.
struct Batched<'a, K> {
    kernel: K,
    wants_large: bool,
    sizes: &'a Mutex<Vec<usize>>,
}

impl<const D: usize, U: Value, K: Kernel<D, U>> Kernel<D, U> for Batched<'_, K> {
    fn horizon(&self) -> f64 {
        self.kernel.horizon()
    }

    fn value(&self, bond: &Bond<D>) -> U::Coupling {
        self.kernel.value(bond)
    }

    fn structure(&self) -> Structure {
        self.kernel.structure()
    }

    fn wants_large_batches(&self) -> bool {
        self.wants_large
    }

    fn values(&self, bonds: &Bonds<'_, D>, out: &mut [Lanes]) {
        self.sizes.lock().unwrap().push(LANES * bonds.lanes().len());
        self.kernel.values(bonds, out);
    }
}

#[test]
fn large_batches_give_the_same_matrix() {
    fn check<const D: usize, U: Unknown<D>>(kernel: impl Kernel<D, U> + Clone, mesh: &Mesh<D>) -> usize {
        let [(expected, _), (found, mean_size)] = [false, true].map(|wants_large| {
            let sizes = Mutex::default();
            let system =
                bare(&Assembler::new(Batched { kernel: kernel.clone(), wants_large, sizes: &sizes }), mesh);
            let sizes = sizes.into_inner().unwrap();
            (dense(&system.matrix), sizes.iter().sum::<usize>() / sizes.len())
        });
        assert!(distance(&found, &expected) < 1e-13);
        mean_size
    }
    let by_place =
        FromFn::new(0.2, |bond: &Bond<2>| 2.0 + bond.x().x + f64::from(bond.regions()[1])).unwrap();
    assert!(check(by_place, &perturbed(20, 0.2)) > 10_000);
    check(BondBased::new(0.4, 1.0).unwrap(), &perturbed::<3>(3, 0.4));
    let cracked =
        Mesh::<2>::unit_grid(16, 0.2).unwrap().with_crack(|p: Point2| p.y == 0.5 && p.x < 0.5).unwrap();
    check(PowerLaw::fractional(0.2, 0.75).unwrap(), &cracked);
}
