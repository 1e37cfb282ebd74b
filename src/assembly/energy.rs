//! The error in the energy norm.

use std::sync::Arc;

use super::{Assembler, Operator, job::Integrate, size};
use crate::{
    error::{Error, Result, at},
    geometry::Point,
    quadrature::Matched,
    space::{Field, element::Element},
    value::Value,
};

/// The share of the sizes of its terms by which round-off may move the energy.
const ROUND_OFF: f64 = 1e-12;

impl<const D: usize, U: Value> Assembler<'_, D, U> {
    /// The energy norm √D(e, e) of e = `exact` − `field`, over the whole mesh, with this kernel and ball.
    ///
    /// The error is interpolated one degree higher, or for P2 on the refined mesh. The form is then
    /// assembled for that space, block by block, so this costs many times the assembly of the field's system.
    ///
    /// # Errors
    /// As for [`assemble`](Self::assemble). Also if the error is not finite, or the form is negative on it.
    pub fn energy_error(&self, field: &Field<D, U>, exact: impl Fn(Point<D>) -> U) -> Result<f64> {
        let (coarse, Element { degree, continuous }) = (field.mesh(), field.dofs.element);
        let (mesh, children) = if degree == 2 { (coarse.refined()?, 1 << D) } else { (coarse.clone(), 1) };
        let mesh = mesh.with_neumann_layer(|_| true)?;
        let element = Element { degree: (degree + 1).min(2), continuous };

        let mut assembler = self.clone();
        (assembler.method.outer, assembler.method.inner) =
            (Arc::new(Matched::default()), Arc::new(Matched::default()));
        assembler.options.element = element;
        let reach = Integrate::<D, U>::reach(&self.method, self.kernel.horizon());
        let bytes = size::entries(&mesh, element, reach) * (12 * U::COMPONENTS.pow(2)) as f64;
        let (blocks, mut energy) = (1 + (bytes / 1e9) as usize, 0.0);
        let mut round_off = 0.0;
        for block in 0..blocks {
            assembler.options.block = (block, blocks);
            let system = assembler.matrices::<f64>(&mesh)?;
            let mut error = system.interpolate(&exact);
            let mut done = vec![false; system.points().len()];
            for (cell, parent) in (0..mesh.cell_count()).map(|cell| (cell, cell / children)) {
                for dof in system.dofs.of_cell(cell).iter().map(|&dof| dof as usize) {
                    if !std::mem::replace(&mut done[dof], true) {
                        let value =
                            field.in_cell(parent, &coarse.cell(parent).barycentric(&system.points()[dof]));
                        (0..U::COMPONENTS).for_each(|c| error[dof * U::COMPONENTS + c] -= value.entry(c));
                    }
                }
            }
            if let Some(row) = error.iter().position(|value| !value.is_finite()) {
                return Err(Error::NotFinite {
                    what: "the exact solution, or the field,".into(),
                    at: at(&system.points()[row / U::COMPONENTS]),
                    fix: "define it on the whole mesh, the collar too",
                });
            }
            let own = error.rows_range(system.rows());
            energy += own.dot(&system.matrix.times(&error)?);
            let size =
                |(value, (i, j)): (&f64, (u32, u32))| (value * own[i as usize] * error[j as usize]).abs();
            round_off += ROUND_OFF * system.matrix.iter().map(size).sum::<f64>();
        }
        if !energy.is_finite() {
            return Err(Error::unsupported("the error's energy overflows", "choose larger units"));
        }
        if energy < -round_off {
            return Err(Error::unsupported(
                format!("the form has the value {energy:.3e} on the error, so it is no norm"),
                "measure with a kernel that is symmetric and nowhere negative",
            ));
        }
        Ok(energy.max(0.0).sqrt())
    }
}
