//! The contract of a kernel.

use proptest::prelude::*;

use super::{
    runner::{INSTRUCTION_SETS, Verdict, for_all, promise},
    strategies,
};
use crate::{
    error::Result,
    geometry::{Vector, along_first_axis, coords::set_lane},
    kernel::{Bond, BondLanes, Bonds, Kernel, validate},
    mesh::Mesh,
    simd::{LANES, Lanes},
    value::{Entries, Value},
};

/// Checks that the kernel is finite, that its [`Structure`](crate::kernel::Structure) and singularity are
/// as declared, and that `values` agrees with `value`. Bonds start in the cells of `mesh`, and join its regions.
///
/// # Errors
/// With the promise that broke, or if the horizon or the singularity's order is out of range.
pub fn check_kernel<const D: usize, U: Value>(
    kernel: &(impl Kernel<D, U> + ?Sized),
    mesh: &Mesh<D>,
) -> Result<()> {
    validate(D, kernel.horizon(), kernel.structure())?;
    let cells = 0..mesh.cell_count();
    let regions = mesh.region_tags();
    // With no horizon, bonds are as long as the mesh is wide.
    let longest = |regions| match kernel.horizon_between(regions) {
        f64::INFINITY => mesh.diameter(),
        horizon => horizon,
    };
    let bond = || {
        (cells.clone(), prop::sample::select(regions.clone()), strategies::point::<D>(1.0), 0.01..1.0)
            .prop_map(|(cell, region, toward, length)| {
                let regions = [mesh.region(cell), region];
                let direction = toward.coords.try_normalize(1e-6).unwrap_or_else(|| along_first_axis(1.0));
                Bond::new(mesh.cell(cell).barycenter(), direction * length * longest(regions), regions)
            })
    };
    for_all(500, (bond(), bond()), |(bond, other)| {
        check_structure(kernel, bond, other)?;
        check_singularity(kernel, bond)?;
        check_batch(kernel, [*bond, Bond::new(other.x(), other.offset(), bond.regions())])
    })
}

fn entries<U: Value>(value: U::Coupling) -> impl Iterator<Item = f64> + Clone {
    (0..U::COMPONENTS.pow(2)).map(move |entry| value.entry(entry))
}

fn size<U: Value>(value: U::Coupling) -> f64 {
    entries::<U>(value).map(f64::abs).sum()
}

fn are_close<U: Value>(a: U::Coupling, b: U::Coupling) -> bool {
    entries::<U>(a).zip(entries::<U>(b)).all(|(x, y)| (x - y).abs() <= 1e-9 * size::<U>(a) + 1e-300)
}

fn check_structure<const D: usize, U: Value>(
    kernel: &(impl Kernel<D, U> + ?Sized),
    bond: &Bond<D>,
    other: &Bond<D>,
) -> Verdict {
    let structure = kernel.structure();
    let value = kernel.value(bond);
    let [regions, reversed] = [*bond, bond.reversed()].map(|bond| bond.regions());
    let horizon = kernel.horizon_between(regions);
    let one_horizon =
        horizon > 0.0 && horizon <= kernel.horizon() && horizon == kernel.horizon_between(reversed);
    promise(one_horizon, "a pair of regions has one horizon, at most the kernel's own")?;
    promise(size::<U>(value).is_finite(), "a kernel is finite on bonds of positive length")?;

    let is_same = |offset: Vector<D>, regions| {
        are_close::<U>(value, kernel.value(&Bond::new(other.x(), offset, regions)))
    };
    promise(
        !structure.is_symmetric() || are_close::<U>(value, kernel.value(&bond.reversed())),
        "a symmetric kernel has γ(x, y) = γ(y, x)",
    )?;
    let n = U::COMPONENTS;
    let transposed = U::Coupling::from_fn(|entry| value.entry(entry % n * n + entry / n));
    promise(
        !kernel.has_symmetric_values() || are_close::<U>(value, transposed),
        "a kernel with symmetric values equals its transpose",
    )?;
    promise(
        !structure.is_translation_invariant() || is_same(bond.offset(), other.regions()),
        "a translation-invariant kernel depends on y − x alone",
    )?;
    promise(
        !structure.is_radial() || is_same(other.offset() * (bond.length() / other.length()), regions),
        "a radial kernel depends on |y − x| alone",
    )?;
    promise(
        !structure.is_constant() || is_same(other.offset(), regions),
        "a constant kernel depends on the regions alone",
    )
}

/// Measures the order along the bond's ray. The declared one is an upper bound.
fn check_singularity<const D: usize, U: Value>(
    kernel: &(impl Kernel<D, U> + ?Sized),
    bond: &Bond<D>,
) -> Verdict {
    let declared = kernel.singularity_between(bond.regions());
    let one_order = declared <= kernel.structure().singularity()
        && declared == kernel.singularity_between(bond.reversed().regions());
    promise(one_order, "a pair of regions has one singularity, at most the kernel's own")?;
    let at =
        |share: f64| size::<U>(kernel.value(&Bond::new(bond.x(), bond.offset() * share, bond.regions())));
    let near = at(1e-6);
    let nearer = at(1e-7);
    let spare = declared.unwrap_or(0.0) - (nearer / near).log10();
    // An order that is a coefficient has no bound until assembly has the mesh.
    let may_vary = declared.is_some() && kernel.coefficients().iter().any(|each| each.constant.is_none());
    promise(
        nearer == 0.0 || spare > -0.01 || may_vary,
        "a kernel grows at r = 0 by at most the order that it declares",
    )
}

fn check_batch<const D: usize, U: Value>(
    kernel: &(impl Kernel<D, U> + ?Sized),
    pair: [Bond<D>; 2],
) -> Verdict {
    let count = U::COMPONENTS.pow(2);
    let regions = pair[0].regions();
    let bond = |index: usize| {
        Bond::new(pair[index % 2].x(), pair[index % 2].offset() * (1.0 - 0.05 * index as f64), regions)
    };
    let mut lanes = [BondLanes { x: [Lanes::ZERO; D], offset: [Lanes::ZERO; D] }; 2];
    for index in 0..2 * LANES {
        set_lane(&mut lanes[index / LANES].x, index % LANES, &bond(index).x());
        set_lane(&mut lanes[index / LANES].offset, index % LANES, &bond(index).offset().into());
    }
    INSTRUCTION_SETS.into_iter().try_for_each(|set| {
        let mut out = vec![Lanes([f64::NAN; LANES]); 2 * count];
        kernel.values(&Bonds::new(set.level(), &lanes, regions), &mut out);
        let found =
            |index: usize| U::Coupling::from_fn(|entry| out[index / LANES * count + entry].0[index % LANES]);
        promise(
            (0..2 * LANES).all(|index| are_close::<U>(kernel.value(&bond(index)), found(index))),
            "`values` gives what `value` gives",
        )
    })
}
