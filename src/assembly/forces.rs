//! Loads on the boundary, and the forces that hold the body.

use super::{operator::Operator, rollers::Replaced, system::System};
use crate::{
    compiled::compiled,
    error::{Error, Result, length},
    geometry::{Point, Vector},
    mesh::{FacetSelection, Role, Selection, facet_selection::Choice},
    space::{
        Field,
        data::FINER,
        dofs::Dofs,
        nodal::Nodal,
        traction::{Spreading, SurfaceLoad, Traction},
    },
    sparse::Product,
    value::{Value, write_entries},
};

impl<const D: usize, U: Value, M: Operator> System<D, U, M> {
    /// Adds to the load a force for each unit of area, on the selected facets of the boundary outside the collar.
    /// `traction` sees a point and the outward normal there. For a scalar problem it is a flux.
    ///
    /// Bonds cannot carry a load on a surface, so it is spread over a layer one horizon deep, with the same
    /// force and the same moment. With the
    /// [surface correction](super::Assembler::surface_correction) it acts on the facets themselves.
    ///
    /// # Errors
    /// If a group does not exist, no such facet is selected, or the traction is not finite.
    pub fn add_traction(
        &mut self,
        facets: impl FacetSelection<D>,
        traction: impl Fn(Point<D>, Vector<D>) -> U,
    ) -> Result<()> {
        let traction = |point, normal, out: &mut [f64]| write_entries(traction(point, normal), out);
        let load = self.surface_load(&facets.choices(), Spreading::DEGREE, &traction)?;
        if !self.load_error.is_empty()
            && let Ok(finer) = self.surface_load(&facets.choices(), Spreading::DEGREE + FINER, &traction)
        {
            let differences = finer.values.iter().zip(&load.values).map(|(finer, usual)| finer - usual);
            self.load_error.iter_mut().zip(differences).for_each(|(error, difference)| *error += difference);
        }
        self.add_load(&load.values, 1.0)
    }

    /// [`add_traction`](Self::add_traction) with a uniform traction whose total is `force`.
    ///
    /// # Errors
    /// As for `add_traction`.
    pub fn add_force(&mut self, facets: impl FacetSelection<D>, force: U) -> Result<()> {
        let load =
            self.surface_load(&facets.choices(), Spreading::DEGREE, &|_, _, out| write_entries(force, out))?;
        self.add_load(&load.values, load.area.recip())
    }

    fn surface_load(
        &self,
        choices: &[Choice<'_, D>],
        degree: usize,
        traction: Traction<'_, D>,
    ) -> Result<SurfaceLoad> {
        let load = compiled!(
            Dofs::surface_load
                as fn(&Dofs<D>, &[Choice<'_, D>], Spreading, usize, Traction<'_, D>) -> Result<SurfaceLoad>
        );
        let spreading = Spreading {
            depth: self.scales.load_depth,
            keeps_moment: self.scales.is_displacement && self.dofs.element.degree > 0,
            degree,
        };
        load(&self.dofs, choices, spreading, U::COMPONENTS, traction)
    }

    fn add_load(&mut self, values: &[f64], factor: f64) -> Result<()> {
        length("entries in the load", self.load.len(), self.rows().len())?;
        let mut load: Vec<f64> = values[self.rows()].iter().map(|value| value * factor).collect();
        self.rollers.take_load(&mut load, &mut self.held_load);
        self.load.iter_mut().zip(load).for_each(|(sum, term)| *sum += term);
        // Of all blocks, the first takes the collar's part.
        if self.wanted.contains(&0) {
            let on_collar = &values[self.dofs.free * U::COMPONENTS..];
            self.held_load.iter_mut().zip(on_collar).for_each(|(sum, term)| *sum += term * factor);
        }
        Ok(())
    }

    /// The force that the collar and the rollers on the selected cells exert on the body, for the solution `u`.
    /// All reactions, f and the tractions sum to zero. A block of rows gives its part of the force.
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
    /// or the matrix is not stored.
    pub fn reaction(&self, u: &Field<D, U>, cells: impl Selection<D>) -> Result<U> {
        if !self.scales.is_symmetric {
            let what = "a reaction needs a kernel that declares itself symmetric";
            return Err(Error::unsupported(what, "declare that with `Structure::symmetric`, if it holds"));
        }
        if self.coupling.product().stored_entries().is_none() {
            return Err(Error::unsupported(
                "a reaction needs a stored matrix",
                "use the cell assembler or the facet assembler",
            ));
        }
        let supports = Supports {
            dofs: &self.dofs,
            first_row: self.rows().start,
            coupling: self.coupling.product(),
            replaced: &self.rollers.replaced,
            held_load: &self.held_load,
        };
        let reaction = compiled!(reaction as fn(&Supports<'_, D>, &Nodal<D>, &[bool]) -> Result<Vec<f64>>);
        let force = reaction(&supports, &u.nodal, &cells.select(&self.dofs.mesh)?)?;
        Ok(U::from_fn(|component| force[component]))
    }
}

/// What a system knows of the values that are held.
struct Supports<'a, const D: usize> {
    dofs: &'a Dofs<D>,
    first_row: usize,
    coupling: &'a dyn Product,
    replaced: &'a [Replaced],
    held_load: &'a [f64],
}

/// The sum of (Au − load) over the held values of the `selected` cells.
fn reaction<const D: usize>(supports: &Supports<'_, D>, u: &Nodal<D>, selected: &[bool]) -> Result<Vec<f64>> {
    let Supports { dofs, first_row, coupling, replaced, held_load } = *supports;
    let n = u.components;
    if u.dofs.points != dofs.points {
        return Err(Error::unsupported(
            "the field is of another mesh or space",
            "make it with this system's `field`",
        ));
    }
    let is_selected = selected_functions(dofs, selected)?;
    let (free, held) = u.coefficients.split_at(dofs.free * n);
    length("columns in the coupling block", coupling.size().1, held.len())?;
    let in_collar = |column: usize| column < dofs.collar().len() * n && is_selected[dofs.free + column / n];

    // The collar has no rows. By symmetry, and since the rows sum to zero, its columns say as much.
    let mut force = vec![0.0; n];
    let mut add_pair = |unknown: usize, column: usize, entry: f64| {
        if in_collar(column) {
            force[column % n] += entry * free[unknown];
            force[unknown % n] -= entry * held[column];
        }
    };
    coupling.visit_entries(&mut |row, column, entry| add_pair(first_row + row, column, entry));
    for row in replaced {
        row.coupling.iter().for_each(|entry| add_pair(row.held.unknown, entry.column, entry.value));
    }
    (0..held.len())
        .filter(|&column| in_collar(column))
        .for_each(|column| force[column % n] -= held_load[column]);

    for row in replaced.iter().filter(|row| is_selected[row.held.unknown / n]) {
        let of_free = row.matrix.iter().map(|entry| entry.value * free[entry.column]);
        let of_held = row.coupling.iter().map(|entry| entry.value * held[entry.column]);
        force[row.held.unknown % n] += of_free.chain(of_held).sum::<f64>() - held_load[row.held.value];
    }
    Ok(force)
}

/// Whether each function is on a selected cell that holds it.
fn selected_functions<const D: usize>(dofs: &Dofs<D>, selected: &[bool]) -> Result<Vec<bool>> {
    let mesh = &dofs.mesh;
    length("selected cells", selected.len(), mesh.cell_count())?;
    let mut is_selected = vec![false; dofs.len()];
    for cell in (0..mesh.cell_count()).filter(|&cell| selected[cell]) {
        let holds = |&dof: &usize| {
            if dof < dofs.free { mesh.rollers(cell) != 0 } else { mesh.role(cell) == Role::Collar }
        };
        dofs.of_cell(cell)
            .iter()
            .map(|&dof| dof as usize)
            .filter(holds)
            .for_each(|dof| is_selected[dof] = true);
    }
    if !is_selected.contains(&true) {
        return Err(Error::unsupported(
            "nothing is held on the selected cells",
            "select cells of the collar, or on rollers",
        ));
    }
    Ok(is_selected)
}
