//! The forces that hold the body.

use nalgebra::{DMatrix, DVector};

use super::{assembled::Setup, linear_system::System, loads::Data};
use crate::{
    capabilities::{Feature, MethodKind},
    compiled::compiled,
    error::{Error, Result, length},
    mesh::{FacetSelection, Role, Selection, facet_selection::Choice, side::Side},
    operators::{Operator, Replaced},
    space::{Field, constraints::Holder, dofs::Dofs, grips::Grip, nodal::Nodal},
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

/// The force r on a function is shared among its grips. With M = Σ area · P over them, a grip gets area · P M⁺ r.
fn on_facets<const D: usize>(holding: &Holding<'_, D>, choices: &[Choice<'_, D>]) -> Result<DVector<f64>> {
    /// An eigenvalue of M under this share of its trace belongs to a direction that is not held.
    const NOT_HELD: f64 = 1e-7;
    let state = holding.state()?;
    let Setup { space, held_rows, .. } = holding.setup;
    let Dofs { mesh, constraints, .. } = &*space.dofs;
    let n = space.components;
    let chosen = supported_sides(&space.dofs, choices)?;

    let weight = |grip: &Grip<D>| {
        let along = |i: usize, j: usize| grip.direction.map_or(0.0, |direction| direction[i] * direction[j]);
        let area = grip.facet.map_or(0.0, |side| mesh.area(side));
        DMatrix::from_fn(n, n, |i, j| area * (f64::from(i == j && grip.axes.contains(i)) + along(i, j)))
    };
    let is_chosen = |grip: &&Grip<D>| grip.facet.is_some_and(|side| chosen.binary_search(&side).is_ok());
    let mut force = DVector::zeros(n);
    for grips in constraints.grips.chunk_by(|a, b| a.function == b.function) {
        let function = grips[0].function as usize;
        let row = held_rows.replaced.binary_search_by_key(&function, |replaced| replaced.restraint.function);
        let (Ok(row), Some(own)) = (row, grips.iter().filter(is_chosen).map(weight).reduce(|a, b| a + b))
        else {
            continue;
        };
        let all: DMatrix<f64> = grips.iter().map(weight).sum();
        let least = NOT_HELD * all.trace();
        let mut inverse = all.symmetric_eigen();
        inverse.eigenvalues.apply(|value| *value = if *value > least { value.recip() } else { 0.0 });
        force += own * inverse.recompose() * holding.force_on(&held_rows.replaced[row], &state);
    }
    Ok(force)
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

/// Whether a `selected` cell holds each constrained point.
fn selected_points<const D: usize>(dofs: &Dofs<D>, selected: &[bool]) -> Result<Vec<bool>> {
    let Dofs { mesh, constraints, .. } = dofs;
    length("selected cells", selected.len(), mesh.cell_count())?;
    let mut is_selected = vec![false; constraints.held.len()];
    for cell in (0..mesh.cell_count()).filter(|&cell| selected[cell]) {
        for &function in dofs.of_cell(cell) {
            let Some(point) = constraints.point_of(function) else { continue };
            is_selected[point] |= match constraints.held[point].by {
                Holder::Restraint => !mesh.rollers(cell).is_empty(),
                Holder::Collar | Holder::Exterior => mesh.role(cell) == Role::Collar,
            };
        }
    }
    let gripped = constraints.grips.iter().filter(|grip| selected[grip.cell as usize]);
    gripped
        .filter_map(|grip| constraints.point_of(grip.function))
        .for_each(|point| is_selected[point] = true);
    if !is_selected.contains(&true) {
        let fix = "select cells of the collar, on rollers or at a pin, or select the facets of a support";
        return Err(Error::unsupported("nothing is held on the selected cells", fix));
    }
    Ok(is_selected)
}

/// The chosen sides that have a support, in order.
fn supported_sides<const D: usize>(dofs: &Dofs<D>, choices: &[Choice<'_, D>]) -> Result<Vec<Side>> {
    let mesh = &dofs.mesh;
    let mut sides = mesh.chosen_on_boundary(choices, &mesh.facets(&mut |_| ())?)?;
    sides.retain(|side| mesh.supports().iter().any(|support| support.sides.binary_search(side).is_ok()));
    if sides.is_empty() {
        let fix = "select facets that `with_support` holds, or for a collar, rollers or a pin select cells";
        return Err(Error::unsupported("the selected facets have no support", fix));
    }
    sides.sort_unstable();
    Ok(sides)
}
