//! The form as a sparse matrix.

use super::{
    held_rows::HeldRows,
    loose_parts::loose_motions,
    size::Size,
    storage::{Storage, Stored},
};
use crate::{
    capabilities::MethodKind,
    error::{Error, Result, Warning, short},
    form::{Discretisation, Form, Summands},
    linear::Modes,
    methods::Integration,
    space::constraints::Exterior,
    sparse::{BitMatrix, Precision},
};

/// Stores every entry, in compressed rows.
#[derive(Clone, Copy)]
pub(crate) struct Compressed {
    pub integration: Integration,
    /// Of the number type that the entries will have.
    pub precision: Precision,
}

impl<const D: usize> Storage<D> for Compressed {
    type Matrix = BitMatrix;

    fn methods(&self) -> Vec<MethodKind> {
        vec![self.integration.kind()]
    }

    fn check(&self, form: &Form<'_, D>) -> Result<()> {
        self.integration.check()?;
        Size::of(form, self.precision).check(&form.problem.options).map_err(|error| match error {
            Error::TooLarge { what: Size::<D>::MATRIX, bytes, limit } if form.exterior() == Exterior::Zero => {
                let [size, limit] = [bytes, limit].map(|bytes| short(bytes as f64 / 1e9));
                let needs = format!(
                    "needs a dense matrix with no horizon, which would take about {size} GB, over the limit of {limit} GB"
                );
                let refusal = self.integration.kind().refusal(&needs, "raise the memory limit", &form.features);
                refusal.advising(error.remedies().iter().copied())
            }
            _ => error,
        })
    }

    fn store(
        &self,
        form: &Form<'_, D>,
        space: &Discretisation<D>,
        mut sum: Summands<'_, D>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Stored<D, BitMatrix>> {
        // Each square takes about as long to multiply out as the bonds take to integrate.
        let stages = 1 + sum.squares.len();
        let mut progress = sum.bonds.progress;
        sum.bonds.progress = progress.take(1.0 / stages as f64);

        let mut rows = self.integration.rows(sum.recipe, &sum.bonds, warnings)?;
        sum.add_local_to(&mut rows);
        let mut halves = rows.finish(self.precision, &space.dofs.points)?;
        // The parts of the body are found from the bonds alone, since a square GᵀG couples no two of them.
        let loose_motions =
            if form.holds_every_part() { Modes::default() } else { loose_motions(&halves, &sum.bonds)? };

        let layout = sum.bonds.layout();
        for (done, square) in (1..).zip(sum.squares) {
            halves = square.added_to(&halves, &layout, progress.take(1.0 / (stages - done) as f64))?;
            halves.largest_entry(&layout, self.precision, &space.dofs.points)?;
        }
        progress.report(1.0)?;

        if form.exterior() == Exterior::Zero {
            warnings.iter_mut().for_each(with_no_horizon);
        }
        let held_rows = HeldRows::new(space, &halves);
        Ok(Stored {
            halves: held_rows.applied_to(halves),
            space: space.clone(),
            held_rows,
            loose_motions,
            outside_load: Vec::new(),
        })
    }
}

/// Rewords a warning about the horizon at which a kernel was cut off, since the user knows of none.
fn with_no_horizon(warning: &mut Warning) {
    if let Warning::LargeHorizon { ratio, estimate } = *warning {
        *warning = Warning::ThinCells { ratio, estimate, alternative: ", or use `Assembler::fft`" };
    }
}
