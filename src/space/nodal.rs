//! A finite element function by its values at the nodes, with no type for them.

use std::sync::Arc;

use super::{dofs::Dofs, element::MAX_BASIS};
use crate::{mesh::Role, quadrature::rule::gauss_nodes, value::Function};

#[derive(Clone, Debug)]
pub(crate) struct Nodal<const D: usize> {
    pub dofs: Arc<Dofs<D>>,
    pub components: usize,
    /// The free values, then the constrained ones.
    pub coefficients: Vec<f64>,
}

impl<const D: usize> Nodal<D> {
    /// One component at the barycentric coordinates `lambda` of `cell`.
    pub fn in_cell(&self, cell: usize, lambda: &[f64; 4], component: usize) -> f64 {
        self.combine(cell, &self.dofs.element.at(lambda), component)
    }

    /// The coefficients of one function.
    pub fn of(&self, dof: usize) -> &[f64] {
        &self.coefficients[dof * self.components..][..self.components]
    }

    /// The L² norm of `exact` less this function over the domain, by a rule of degree 6 or more.
    pub fn l2_error(&self, exact: Function<'_, D>) -> f64 {
        let Dofs { mesh, element, .. } = &*self.dofs;
        let rule = gauss_nodes(D, 2 * element.degree.max(1) + 4);
        let bases: Vec<_> = rule.iter().map(|node| element.at(&node.0)).collect();
        let mut value = vec![0.0; self.components];
        let mut square = 0.0;
        for index in (0..mesh.cell_count()).filter(|&cell| mesh.role(cell) == Role::Domain) {
            let cell = mesh.cell(index);
            let mut mean = 0.0;
            for ((lambda, weight), basis) in rule.iter().zip(&bases) {
                exact(cell.point(lambda), &mut value);
                for (component, value) in value.iter().enumerate() {
                    mean += (value - self.combine(index, basis, component)).powi(2) * weight;
                }
            }
            square += mean * cell.volume();
        }
        square.sqrt()
    }

    #[inline]
    fn combine(&self, cell: usize, basis: &[f64; MAX_BASIS], component: usize) -> f64 {
        let coefficient = |dof: u32| self.coefficients[dof as usize * self.components + component];
        self.dofs.of_cell(cell).iter().zip(basis).map(|(&dof, phi)| coefficient(dof) * phi).sum()
    }
}
