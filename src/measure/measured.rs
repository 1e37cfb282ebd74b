//! The user's kernel, with what was measured in place of what it declares.

use std::collections::BTreeMap;

use super::{
    order::{Approach, Order, orders, uniform_order},
    promises::Promises,
    samples::{Site, all_sites, some_bonds},
};
use crate::{
    error::{Result, Warning},
    kernel::{Bond, Bonds, Coefficient, ErasedFactors, ErasedKernel, Fitted, Material, Structure, validate},
    mesh::Mesh,
    simd::Lanes,
};

pub(crate) struct Measured<'a, const D: usize> {
    kernel: &'a dyn ErasedKernel<D>,
    promises: Promises,
    /// The order for each pair of regions where the kernel declares less. The lower tag comes first.
    raised: BTreeMap<[i32; 2], f64>,
    /// Whether the order of the structure serves all regions.
    has_one_order: bool,
    /// The order within each cell, if it can vary and the kernel shows one there.
    on_cells: Vec<Option<f64>>,
    fits: Vec<Fitted<D>>,
}

impl<'a, const D: usize> Measured<'a, D> {
    /// Fails if the kernel contradicts itself, or gives a linear function infinite energy.
    pub fn new(kernel: &'a dyn ErasedKernel<D>, mesh: &Mesh<D>, warnings: &mut Vec<Warning>) -> Result<Self> {
        validate(D, kernel.horizon(), kernel.structure())?;
        let fits = fits(kernel, mesh)?;
        let bonds = some_bonds(kernel, mesh);
        warnings.extend(kernel.objections(&bonds)?);
        let promises = Promises::tested(kernel, &bonds, warnings);
        let mut measured = Self {
            kernel,
            promises,
            raised: BTreeMap::new(),
            has_one_order: false,
            on_cells: Vec::new(),
            fits,
        };
        if promises.structure.is_translation_invariant() {
            measured.take_uniform_order(mesh)?;
        } else if !promises.structure.is_constant() {
            measured.raise_orders(mesh)?;
        }
        Ok(measured)
    }

    /// A kernel that is the same everywhere has one order, which replaces the declared one.
    fn take_uniform_order(&mut self, mesh: &Mesh<D>) -> Result<()> {
        let declared = self.kernel.structure().singularity();
        let order = uniform_order(self, mesh)?;
        if declared.map_or(order.exceeds(0.0), |declared| order.power != declared) {
            self.promises.structure = self.promises.structure.singular(order.power);
            self.has_one_order = true;
        }
        Ok(())
    }

    /// Any other kernel keeps the declared orders as upper bounds, and they are raised where a cell shows more.
    fn raise_orders(&mut self, mesh: &Mesh<D>) -> Result<()> {
        /// The kernel is called for so many cells at a time.
        const BATCH: usize = 4096;
        self.on_cells = vec![None; mesh.cell_count()];
        for sites in all_sites(mesh).chunks(BATCH) {
            let approach = |site: &Site| Approach::within(&mesh.cell(site.cell), site.regions);
            let approaches: Vec<_> = sites.iter().map(approach).collect();
            for ((site, approach), order) in sites.iter().zip(&approaches).zip(orders(self, &approaches)) {
                if site.regions[0] == site.regions[1] {
                    self.on_cells[site.cell] = order.map(|order| order.power);
                }
                let bound = self.singularity_between(approach.regions).unwrap_or(0.0);
                let Some(order) = order.filter(|order| order.exceeds(bound)) else { continue };
                // Between two regions short bonds are rarer by a factor r, which makes up for a one-sided kernel.
                let is_one_sided = order.is_one_sided && site.regions[0] == site.regions[1];
                let power = Order { is_one_sided, ..order }.with_finite_energy(&approach.centre)?.power;
                self.raised.insert(in_order(approach.regions), power);
                let structure = &mut self.promises.structure;
                *structure =
                    structure.singular(structure.singularity().map_or(power, |most| most.max(power)));
            }
        }
        // Pairs of regions that do not touch were not tried, but their cells can lie close.
        self.has_one_order = !self.raised.is_empty() && self.kernel.named_regions().is_empty();
        Ok(())
    }
}

/// Each coefficient that varies, once.
fn fits<const D: usize>(kernel: &dyn ErasedKernel<D>, mesh: &Mesh<D>) -> Result<Vec<Fitted<D>>> {
    let mut fits = Vec::new();
    for coefficient in kernel.coefficients() {
        if coefficient.constant.is_none() && Fitted::find(&fits, &coefficient).is_none() {
            let regions: Vec<i32> = (0..mesh.cell_count()).map(|cell| mesh.region(cell)).collect();
            fits.push(Fitted::new(coefficient, &Vec::from_iter(mesh.cells()), &regions)?);
        }
    }
    Ok(fits)
}

fn in_order([a, b]: [i32; 2]) -> [i32; 2] {
    [a.min(b), a.max(b)]
}

impl<const D: usize> ErasedKernel<D> for Measured<'_, D> {
    fn structure(&self) -> Structure {
        self.promises.structure
    }

    fn singularity_between(&self, regions: [i32; 2]) -> Option<f64> {
        match self.has_one_order {
            true => self.structure().singularity(),
            false => {
                self.raised.get(&in_order(regions)).copied().or(self.kernel.singularity_between(regions))
            }
        }
    }

    fn order_on(&self, cell: usize) -> Option<f64> {
        self.on_cells.get(cell).copied().flatten().or(self.structure().singularity())
    }

    fn fits(&self) -> &[Fitted<D>] {
        &self.fits
    }

    fn coefficients(&self) -> Vec<Coefficient<D>> {
        self.kernel.coefficients()
    }

    fn factors(&self) -> Option<ErasedFactors<'_, D>> {
        self.kernel.factors()
    }

    fn has_symmetric_values(&self) -> bool {
        self.promises.has_symmetric_values
    }

    fn is_for_displacement(&self) -> bool {
        self.promises.is_for_displacement
    }

    fn components(&self) -> usize {
        self.kernel.components()
    }

    fn horizon(&self) -> f64 {
        self.kernel.horizon()
    }

    fn horizon_between(&self, regions: [i32; 2]) -> f64 {
        self.kernel.horizon_between(regions)
    }

    fn named_regions(&self) -> Vec<i32> {
        self.kernel.named_regions()
    }

    fn material(&self, region: i32) -> Option<Material<D>> {
        self.kernel.material(region)
    }

    fn wants_large_batches(&self) -> bool {
        self.kernel.wants_large_batches()
    }

    fn value(&self, bond: &Bond<D>, out: &mut [f64]) {
        self.kernel.value(bond, out);
    }

    fn values(&self, bonds: &Bonds<'_, D>, out: &mut [Lanes]) {
        self.kernel.values(bonds, out);
    }
}
