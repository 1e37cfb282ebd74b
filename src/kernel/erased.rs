//! A kernel by the entries of its value, so that one compiled assembler serves scalars and matrices.

use std::marker::PhantomData;

use super::{
    bond::{Bond, BondLanes, Bonds},
    coefficient::Coefficient,
    fitted::Fitted,
    interface::{Factors, Kernel},
    material::Material,
    structure::Structure,
};
use crate::{
    error::{Result, Warning},
    geometry::coords::set_lane,
    simd::{LANES, Lanes, Level},
    value::{Value, write_entries},
};

/// The methods of [`Kernel`], with no type for its value. The defaults suit a scalar kernel that ignores regions.
pub(crate) trait ErasedKernel<const D: usize>: Sync {
    fn horizon(&self) -> f64;
    fn structure(&self) -> Structure;
    fn wants_large_batches(&self) -> bool;
    fn values(&self, bonds: &Bonds<'_, D>, out: &mut [Lanes]);

    /// Writes the entries row by row.
    fn value(&self, bond: &Bond<D>, out: &mut [f64]) {
        out.copy_from_slice(&entries(self, &[*bond]));
    }

    /// The number of unknowns at a node. The value has the square of it as entries.
    fn components(&self) -> usize {
        1
    }

    /// Whether the unknown may be a displacement.
    fn is_for_displacement(&self) -> bool {
        false
    }

    fn horizon_between(&self, _regions: [i32; 2]) -> f64 {
        self.horizon()
    }

    fn singularity_between(&self, _regions: [i32; 2]) -> Option<f64> {
        self.structure().singularity()
    }

    fn named_regions(&self) -> Vec<i32> {
        Vec::new()
    }

    fn objections(&self, _bonds: &[Bond<D>]) -> Result<Vec<Warning>> {
        Ok(Vec::new())
    }

    fn material(&self, _region: i32) -> Option<Material<D>> {
        None
    }

    fn has_symmetric_values(&self) -> bool {
        true
    }

    fn coefficients(&self) -> Vec<Coefficient<D>> {
        Vec::new()
    }

    fn factors(&self) -> Option<ErasedFactors<'_, D>> {
        None
    }

    /// Those of its coefficients that vary, on the mesh. Only a kernel that was measured has them.
    fn fits(&self) -> &[Fitted<D>] {
        &[]
    }

    /// The singularity's order within one cell of that mesh.
    fn order_on(&self, _cell: usize) -> Option<f64> {
        self.structure().singularity()
    }
}

pub(crate) struct ErasedFactors<'a, const D: usize> {
    pub kernel: Box<dyn ErasedKernel<D> + 'a>,
    pub weight: &'a Coefficient<D>,
}

/// The entries of γ on each of the `bonds` in turn. Each run of bonds between the same regions takes one call.
pub(crate) fn entries<const D: usize>(
    kernel: &(impl ErasedKernel<D> + ?Sized),
    bonds: &[Bond<D>],
) -> Vec<f64> {
    let count = kernel.components().pow(2);
    let mut entries = Vec::with_capacity(bonds.len() * count);
    for run in bonds.chunk_by(|a, b| a.regions() == b.regions()) {
        let lanes: Vec<BondLanes<D>> = run.chunks(LANES).map(in_lanes).collect();
        let mut values = vec![Lanes::ZERO; lanes.len() * count];
        // The baseline gives the same bits on every processor.
        kernel.values(&Bonds::new(Level::baseline(), &lanes, run[0].regions()), &mut values);
        for bond in 0..run.len() {
            entries.extend(values[bond / LANES * count..][..count].iter().map(|entry| entry.0[bond % LANES]));
        }
    }
    entries
}

/// One number for each of the `bonds`: a scalar γ itself, or the sum of the sizes of a matrix's entries.
pub(crate) fn sizes<const D: usize>(kernel: &dyn ErasedKernel<D>, bonds: &[Bond<D>]) -> Vec<f64> {
    let entries = entries(kernel, bonds);
    match kernel.components() {
        1 => entries,
        n => entries.chunks_exact(n * n).map(|value| value.iter().map(|entry| entry.abs()).sum()).collect(),
    }
}

/// Up to eight `bonds`. Spare lanes repeat the last.
fn in_lanes<const D: usize>(bonds: &[Bond<D>]) -> BondLanes<D> {
    let mut lanes = BondLanes { x: [Lanes::ZERO; D], offset: [Lanes::ZERO; D] };
    for lane in 0..LANES {
        let bond = bonds[lane.min(bonds.len() - 1)];
        set_lane(&mut lanes.x, lane, &bond.x());
        set_lane(&mut lanes.offset, lane, &bond.offset().into());
    }
    lanes
}

pub(crate) struct Erased<'a, K: ?Sized, U> {
    kernel: &'a K,
    value: PhantomData<U>,
}

impl<'a, K: ?Sized, U> Erased<'a, K, U> {
    pub fn new(kernel: &'a K) -> Self {
        Self { kernel, value: PhantomData }
    }
}

impl<const D: usize, U: Value, K: Kernel<D, U> + ?Sized> ErasedKernel<D> for Erased<'_, K, U> {
    fn components(&self) -> usize {
        U::COMPONENTS
    }

    fn is_for_displacement(&self) -> bool {
        !U::IS_SCALAR && U::COMPONENTS == D
    }

    fn horizon(&self) -> f64 {
        self.kernel.horizon()
    }

    fn structure(&self) -> Structure {
        self.kernel.structure()
    }

    fn horizon_between(&self, regions: [i32; 2]) -> f64 {
        self.kernel.horizon_between(regions)
    }

    fn singularity_between(&self, regions: [i32; 2]) -> Option<f64> {
        self.kernel.singularity_between(regions)
    }

    fn named_regions(&self) -> Vec<i32> {
        self.kernel.named_regions()
    }

    fn material(&self, region: i32) -> Option<Material<D>> {
        self.kernel.material(region)
    }

    fn objections(&self, bonds: &[Bond<D>]) -> Result<Vec<Warning>> {
        self.kernel.objections(bonds)
    }

    fn has_symmetric_values(&self) -> bool {
        self.kernel.has_symmetric_values()
    }

    fn wants_large_batches(&self) -> bool {
        self.kernel.wants_large_batches()
    }

    fn coefficients(&self) -> Vec<Coefficient<D>> {
        self.kernel.coefficients()
    }

    fn factors(&self) -> Option<ErasedFactors<'_, D>> {
        let Factors { kernel, weight } = self.kernel.factors()?;
        Some(ErasedFactors { kernel: Box::new(Erased::new(kernel)), weight })
    }

    fn value(&self, bond: &Bond<D>, out: &mut [f64]) {
        write_entries(self.kernel.value(bond), out);
    }

    fn values(&self, bonds: &Bonds<'_, D>, out: &mut [Lanes]) {
        self.kernel.values(bonds, out);
    }
}
