//! The forces that hold the body.

use nalgebra::DVector;

use super::{assembled::Setup, linear_system::System, loads::Data};
use crate::{
    capabilities::{Feature, MethodKind},
    compiled::compiled,
    error::{Error, Result, length},
    mesh::{FacetSelection, Selection, facet_selection::Choice},
    operators::{Operator, Replaced},
    space::{
        Field,
        constraints::Holder,
        nodal::Nodal,
        reactions::{force_on_facets, selected_points},
    },
    sparse::{Entry, Product},
    value::Value,
};

impl<const D: usize, U: Value, M: Operator> System<D, U, M> {
    /// The force that the collar, the rollers, the supports and the pins on the selected cells exert on the body,
    /// for the solution `u`. All reactions, f and the tractions sum to zero. A block of rows gives its part of the force.
    ///
    /// ```
    /// use nonlocal_fem::prelude::*;
    ///
    /// let mesh = Mesh::<1>::unit_grid(20, 0.1)?;
    /// let system = Assembler::new(Constant::laplacian(0.1)?).assemble(&mesh, |_| 1.0, |_| 0.0)?;
    /// let u = system.field(&system.solve()?.values)?;
    /// assert!((system.reaction(&u, |p: Point1| p.x < 0.0)? + 0.5).abs() < 1e-10);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If a group does not exist, nothing is held on the cells, `u` is of another space, the kernel is not symmetric,
    /// the matrix is not stored, or the system is shifted.
    pub fn reaction(&self, u: &Field<D, U>, cells: impl Selection<D>) -> Result<U> {
        let on_cells = compiled!(on_cells as fn(&Holding<'_, D>, &[bool]) -> Result<DVector<f64>>);
        let force = on_cells(&self.holding(u), &cells.select(&self.dofs().mesh)?)?;
        Ok(U::from_fn(|component| force[component]))
    }

    /// The force that the [supports](crate::Mesh::with_support) on the selected facets exert on the body.
    ///
    /// Where two supports meet, each gets the force along what it holds. What both hold is shared by the facets'
    /// areas, so the reactions of all supports add up.
    ///
    /// # Errors
    /// If no selected facet has a support, and as for [`reaction`](Self::reaction).
    pub fn reaction_on_facets(&self, u: &Field<D, U>, facets: impl FacetSelection<D>) -> Result<U> {
        let on_facets = compiled!(on_facets as fn(&Holding<'_, D>, &[Choice<'_, D>]) -> Result<DVector<f64>>);
        let force = on_facets(&self.holding(u), &facets.choices())?;
        Ok(U::from_fn(|component| force[component]))
    }

    fn holding<'a>(&'a self, u: &'a Field<D, U>) -> Holding<'a, D> {
        Holding {
            setup: &self.setup,
            coupling: self.coupling.product(),
            data: &self.data,
            shift: self.properties.scales.shift,
            u: &u.nodal,
        }
    }
}

/// What a system knows of the values that are held, and a solution.
struct Holding<'a, const D: usize> {
    setup: &'a Setup<D>,
    coupling: &'a dyn Product,
    data: &'a Data,
    shift: f64,
    u: &'a Nodal<D>,
}

/// The values of the unknowns, and the constrained ones.
struct State {
    unknowns: Vec<f64>,
    held: Vec<f64>,
}

/// The sum of Au − load over the held values of the `selected` cells.
fn on_cells<const D: usize>(holding: &Holding<'_, D>, selected: &[bool]) -> Result<DVector<f64>> {
    let state = holding.state()?;
    let Setup { space, held_rows, .. } = holding.setup;
    let n = space.components;
    let is_selected = selected_points(&space.dofs, selected)?;
    let mut force = DVector::zeros(n);

    // The collar has no rows. By symmetry, and since the rows sum to zero, its columns say as much.
    let is_eliminated = |point: usize| space.dofs.constraints.held[point].by != Holder::Restraint;
    let in_collar = |column: usize| is_selected[column / n] && is_eliminated(column / n);
    holding.visit_coupling(&mut |unknown, column, entry| {
        if in_collar(column) {
            force[column % n] += entry * state.unknowns[unknown];
            force[unknown % n] -= entry * state.held[column];
        }
    });
    for column in (0..state.held.len()).filter(|&column| in_collar(column)) {
        force[column % n] -= holding.data.held_load[column];
    }
    for replaced in held_rows.replaced.iter().filter(|replaced| is_selected[replaced.restraint.point]) {
        force += holding.force_on(replaced, &state);
    }
    Ok(force)
}

fn on_facets<const D: usize>(holding: &Holding<'_, D>, choices: &[Choice<'_, D>]) -> Result<DVector<f64>> {
    let state = holding.state()?;
    let Setup { space, held_rows, .. } = holding.setup;
    let force_on = |function: usize| {
        let row = held_rows.replaced.binary_search_by_key(&function, |replaced| replaced.restraint.function);
        row.ok().map(|row| holding.force_on(&held_rows.replaced[row], &state))
    };
    force_on_facets(&space.dofs, space.components, choices, &force_on)
}

impl<const D: usize> Holding<'_, D> {
    /// The solution, less any uniform thermal expansion.
    fn state(&self) -> Result<State> {
        self.check()?;
        let dofs = &self.setup.space.dofs;
        let mut unknowns = self.u.coefficients.clone();
        if let Some(heat) = &self.data.heat {
            unknowns
                .iter_mut()
                .zip(dofs.arms(&dofs.points))
                .for_each(|(value, arm)| *value -= heat.uniform * arm);
        }
        let n = self.u.components;
        let held = dofs.constraints.held.iter().flat_map(|held| &unknowns[held.function as usize * n..][..n]);
        Ok(State { held: held.copied().collect(), unknowns })
    }

    fn check(&self) -> Result<()> {
        let Setup { space, method, features, .. } = self.setup;
        // What counts is whether the entries are stored, and `with_matrices` may have changed that. The system is
        // then judged as the cell assembler's, which stores them, or as the FFT operator's, which does not.
        let method = match self.coupling.stored_entries() {
            Some(_) if !method.supports(Feature::Reactions) => MethodKind::Cells,
            None if method.supports(Feature::Reactions) => MethodKind::Fft,
            _ => *method,
        };
        method.check(&[features, &[Feature::Reactions][..]].concat())?;
        if self.shift > 0.0 {
            let what = "a shifted system has no reactions, since it lacks the rows of the mass on the collar";
            let fix = "take the term with the shift into f, and ask the system that has none";
            return Err(Error::unsupported(what, fix));
        }
        self.setup.check_field(self.u)?;
        length("columns in the coupling block", self.coupling.size().1, space.constrained_values())
    }

    /// The held part of Au − load on a function whose rows were `replaced`.
    fn force_on(&self, replaced: &Replaced, state: &State) -> DVector<f64> {
        let n = replaced.rows.len();
        let times = |row: &[Entry], values: &[f64]| {
            row.iter().map(|entry| entry.value * values[entry.column]).sum::<f64>()
        };
        DVector::from_fn(n, |c, _| {
            let row = &replaced.rows[c];
            times(&row.matrix, &state.unknowns) + times(&row.coupling, &state.held)
                - self.data.held_load[replaced.restraint.point * n + c]
        })
    }

    /// Calls `found` with the unknown, the column and the value of each entry of the coupling block, and then with
    /// those of the rows that were replaced.
    fn visit_coupling(&self, found: &mut dyn FnMut(usize, usize, f64)) {
        let first_row = self.setup.space.rows().start;
        self.coupling.visit_entries(&mut |row, column, entry| found(first_row + row, column, entry));
        for Replaced { restraint, rows } in &self.setup.held_rows.replaced {
            for (unknown, row) in (restraint.function * rows.len()..).zip(rows) {
                row.coupling.iter().for_each(|entry| found(unknown, entry.column, entry.value));
            }
        }
    }
}
