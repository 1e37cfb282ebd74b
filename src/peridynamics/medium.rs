//! The materials of a body.

use std::collections::BTreeMap;

use crate::{
    geometry::sphere_area,
    kernel::{ErasedKernel, Material},
    mesh::Mesh,
};

/// What a kernel has stated of each region of a mesh.
#[derive(Clone, Debug)]
pub(crate) struct Medium<const D: usize> {
    pub horizon: f64,
    /// No two are equal.
    materials: Vec<Material<D>>,
    /// For each region, the index of its material.
    kinds: BTreeMap<i32, usize>,
}

impl<const D: usize> Medium<D> {
    /// There is none if a region has no material.
    pub fn new(kernel: &dyn ErasedKernel<D>, mesh: &Mesh<D>) -> Option<Self> {
        // Most kernels state none, and then the regions need not be listed.
        kernel.material(mesh.region(0))?;
        let materials: Option<Vec<_>> =
            mesh.region_tags().into_iter().map(|tag| Some((tag, kernel.material(tag)?))).collect();
        Some(Self::of_materials(kernel.horizon(), &materials?))
    }

    pub fn of_materials(horizon: f64, by_region: &[(i32, Material<D>)]) -> Self {
        let mut medium = Self { horizon, materials: Vec::new(), kinds: BTreeMap::new() };
        for &(region, material) in by_region {
            let known = medium.materials.iter().position(|&other| other == material);
            medium.kinds.insert(region, known.unwrap_or(medium.materials.len()));
            medium.materials.extend(known.is_none().then_some(material));
        }
        medium
    }

    pub fn materials(&self) -> &[Material<D>] {
        &self.materials
    }

    pub fn of_region(&self, region: i32) -> Option<&Material<D>> {
        Some(&self.materials[*self.kinds.get(&region)?])
    }

    /// A number that two cells share if they have the same material.
    pub fn kind(&self, mesh: &Mesh<D>, cell: usize) -> usize {
        self.kinds[&mesh.region(cell)]
    }

    pub fn material(&self, mesh: &Mesh<D>, cell: usize) -> &Material<D> {
        &self.materials[self.kind(mesh, cell)]
    }
}

/// d/m₀, with m₀ = ∫ |z| dz over a whole ball. It is also one over ∫ (δ − |z|) dz.
pub(super) fn normalisation<const D: usize>(horizon: f64) -> f64 {
    (D * (D + 1)) as f64 / (sphere_area(D) * horizon.powi(D as i32 + 1))
}
