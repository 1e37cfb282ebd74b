//! How long the bonds are that carry a kernel's second moment.

use super::samples::some_bonds;
use crate::{
    kernel::{Bond, ErasedKernel, sizes},
    mesh::Mesh,
};

/// A midpoint rule with so many lengths is enough for an estimate.
const LENGTHS: usize = 64;

/// ∫ |γ| r^(d+2) dr over ∫ |γ| r^(d+1) dr, along one bond that is nearly as long as the horizon.
pub(crate) fn mean_length<const D: usize>(kernel: &dyn ErasedKernel<D>, mesh: &Mesh<D>) -> Option<f64> {
    let longest = some_bonds(kernel, mesh).into_iter().max_by(|a, b| a.length().total_cmp(&b.length()))?;
    let shortened = |index: usize| {
        Bond::new(longest.x(), longest.offset() * (index as f64 + 0.5) / LENGTHS as f64, longest.regions())
    };
    let mut bonds: Vec<Bond<D>> = (0..LENGTHS).map(shortened).collect();
    // A kernel that varies need have no values in a hole.
    bonds.retain(|bond| kernel.structure().is_translation_invariant() || mesh.locate(&bond.y()).is_some());

    let mut moment = 0.0;
    let mut weighted = 0.0;
    for (bond, size) in bonds.iter().zip(sizes(kernel, &bonds)) {
        let weight = size.abs() * (bond.length() / longest.length()).powi(D as i32 + 1);
        moment += weight;
        weighted += weight * bond.length();
    }
    (moment > 0.0).then(|| weighted / moment)
}
