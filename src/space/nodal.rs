//! A finite element function by its coefficients, with no type for its values.

use std::sync::Arc;

use super::{
    choices::Space,
    datum::{ErasedDatum, Purpose, Sample},
    dofs::{Dofs, Order},
    element::MAX_BASIS,
    load::BasisRule,
};
use crate::{
    error::{Result, length},
    geometry::{Matrix, Point, Vector},
    kernel::Coefficient,
    mesh::{
        Mesh, Role,
        outline::{Foot, Outline},
    },
};

#[derive(Clone, Debug)]
pub(crate) struct Nodal<const D: usize> {
    pub dofs: Arc<Dofs<D>>,
    pub components: usize,
    /// The components of each function in turn.
    pub coefficients: Vec<f64>,
}

impl<const D: usize> Nodal<D> {
    /// The P1 function with these `values` at the mesh's nodes, of so many `components` each.
    pub fn of_nodes(mesh: &Mesh<D>, components: usize, values: &[f64]) -> Result<Self> {
        const VALUE: Purpose = Purpose { name: "the field", fix: "give each node of a cell a finite value" };
        length("values, one for each node", values.len() / components, mesh.nodes().len())?;
        let dofs = Dofs::new(mesh, Space::P1.into(), Order::Spatial)?;
        let nodes = (0..dofs.len()).filter_map(|dof| dofs.node(dof));
        let coefficients: Vec<f64> =
            nodes.flat_map(|node| &values[node * components..][..components]).copied().collect();
        VALUE.check_finite(&coefficients, |index| dofs.points[index / components])?;
        Ok(Self { dofs: Arc::new(dofs), components, coefficients })
    }

    /// One component at the barycentric coordinates `lambda` of `cell`.
    pub fn in_cell(&self, cell: usize, lambda: &[f64; 4], component: usize) -> f64 {
        self.combine(cell, &self.dofs.element.at(lambda), component)
    }

    /// The gradient of one component at the barycentric coordinates `lambda` of `cell`.
    pub fn gradient_in_cell(&self, cell: usize, lambda: &[f64; 4], component: usize) -> Vector<D> {
        let gradients = self.dofs.element.gradients(&self.dofs.mesh.cell(cell), lambda);
        let functions = self.dofs.of_cell(cell).iter().zip(gradients);
        functions.map(|(&dof, gradient)| gradient * self.of(dof as usize)[component]).sum()
    }

    /// The mean gradient of a displacement on a `cell`, with a row for each component.
    pub fn mean_gradient(&self, cell: usize) -> Matrix<D> {
        let middle = std::array::from_fn(|corner| f64::from(corner <= D) / (D + 1) as f64);
        let rows: [_; D] =
            std::array::from_fn(|component| self.gradient_in_cell(cell, &middle, component).transpose());
        Matrix::from_rows(&rows)
    }

    /// The coefficients of one function.
    pub fn of(&self, dof: usize) -> &[f64] {
        &self.coefficients[dof * self.components..][..self.components]
    }

    /// The components at each of the `samples` in turn. Outside the mesh they are not numbers.
    pub fn at_samples(&self, samples: &[Sample<D>]) -> Vec<f64> {
        let mesh = &self.dofs.mesh;
        let mut values = Vec::with_capacity(samples.len() * self.components);
        for Sample { point, cell, .. } in samples {
            // On this function's own mesh the sample's cell needs no search, and is on the right side of a crack.
            match mesh.holds(*cell, point).then_some(*cell).or_else(|| mesh.locate(point)) {
                Some(cell) => {
                    let basis = self.dofs.element.at(&mesh.cell(cell).barycentric(point));
                    values
                        .extend((0..self.components).map(|component| self.combine(cell, &basis, component)));
                }
                None => values.extend((0..self.components).map(|_| f64::NAN)),
            }
        }
        values
    }

    /// Its interpolant on another `mesh`. A cell there takes its values from the cell here that has its barycenter.
    pub fn on(&self, mesh: &Mesh<D>) -> Result<Self> {
        const VALUE: Purpose =
            Purpose { name: "the field", fix: "move it to a mesh that lies within its own" };
        let dofs = Dofs::new(mesh, self.dofs.element, Order::Spatial)?;
        let own = &self.dofs.mesh;
        let sample = |(&point, cell): (&Point<D>, u32)| {
            Sample::new(own, own.locate(&mesh.cell(cell as usize).barycenter()).unwrap_or(0), point)
        };
        let coefficients =
            self.at_samples(&Vec::from_iter(dofs.points.iter().zip(dofs.first_cells()).map(sample)));
        VALUE.check_finite(&coefficients, |index| dofs.points[index / self.components])?;
        Ok(Self { dofs: Arc::new(dofs), components: self.components, coefficients })
    }

    /// A scalar function, which goes on outside the mesh with its value at the nearest point.
    pub fn extended(self) -> Coefficient<D> {
        let outline = Outline::new(&self.dofs.mesh);
        Coefficient::in_batches(move |points, _, out| {
            let mesh = &self.dofs.mesh;
            for (value, &point) in out.iter_mut().zip(points) {
                let foot =
                    mesh.locate(&point).map(|cell| Foot { cell, point }).or_else(|| outline.nearest(&point));
                let at = |Foot { cell, point }| self.in_cell(cell, &mesh.cell(cell).barycentric(&point), 0);
                *value = foot.map_or(f64::NAN, at);
            }
        })
    }

    /// The components at each node of the mesh in turn: the mean of what the node's cells have there.
    pub fn at_nodes(&self) -> Vec<f64> {
        let Dofs { mesh, element, .. } = &*self.dofs;
        let n = self.components;
        let mut means = vec![f64::NAN; mesh.nodes().len() * n];
        let mut counts = vec![0.0; mesh.nodes().len()];
        for cell in 0..mesh.cell_count() {
            for (corner, node) in mesh.cell_nodes(cell).iter().map(|&node| node as usize).enumerate() {
                let dof = self.dofs.of_cell(cell)[if element.degree == 0 { 0 } else { corner }];
                counts[node] += 1.0;
                // A running mean of equal values has no round-off.
                for (mean, &value) in means[node * n..].iter_mut().zip(self.of(dof as usize)) {
                    *mean = if counts[node] == 1.0 { value } else { *mean + (value - *mean) / counts[node] };
                }
            }
        }
        means
    }

    /// The L² norm of `exact` less this function over the domain, by a rule of degree 6 or more.
    pub fn l2_error(&self, exact: &ErasedDatum<'_, D>) -> f64 {
        let Dofs { mesh, element, .. } = &*self.dofs;
        let rule = BasisRule::new(*element, 2 * element.degree.max(1) + 4);
        let in_domain = |&cell: &u32| mesh.role(cell as usize) == Role::Domain;
        let cells: Vec<u32> = (0..mesh.cell_count() as u32).filter(in_domain).collect();
        let mut square = 0.0;
        for batch in exact.on_cells(mesh, &cells, &rule.nodes) {
            for exact in batch.cells() {
                let at_nodes = exact.values.chunks_exact(self.components);
                let mut mean = 0.0;
                for (((_, weight), basis), value) in rule.nodes.iter().zip(&rule.bases).zip(at_nodes) {
                    for (component, value) in value.iter().enumerate() {
                        mean += (value - self.combine(exact.cell, basis, component)).powi(2) * weight;
                    }
                }
                square += mean * mesh.cell(exact.cell).volume();
            }
        }
        square.sqrt()
    }

    #[inline]
    fn combine(&self, cell: usize, basis: &[f64; MAX_BASIS], component: usize) -> f64 {
        let coefficient = |dof: u32| self.coefficients[dof as usize * self.components + component];
        self.dofs.of_cell(cell).iter().zip(basis).map(|(&dof, phi)| coefficient(dof) * phi).sum()
    }
}
