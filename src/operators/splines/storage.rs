//! From a form to the FFT operator.

use super::{
    accuracy::Accuracy, far::far_part, grid::SplineGrid, operator::FftOperator, settings::Splines,
    split::Parts,
};
use crate::{
    capabilities::{Feature, MethodKind},
    error::{Result, Warning, short},
    form::{Discretisation, Form, Summands},
    kernel::{ErasedKernel, Weight},
    linear::Modes,
    measure::Measured,
    methods::{Integration, Job, facets::Facets},
    operators::{
        held_rows::HeldRows,
        loose_parts::constants,
        size::Size,
        storage::{Storage, Stored},
        sum::Sum,
    },
    progress::Progress,
    space::Csr,
    sparse::{Compiled, Insets, Split},
};

/// The share of the time that a near matrix takes, if there is a far part too.
const NEAR_SHARE: f64 = 0.8;

impl<const D: usize> Storage<D> for Splines {
    type Matrix = FftOperator;

    /// So far out, the splines do not feel the cut.
    const CUT_OFF: Option<f64> = Some(2.0);

    fn methods(&self) -> Vec<MethodKind> {
        vec![MethodKind::Fft]
    }

    /// The memory is checked once the grid is known.
    fn check(&self, _: &Form<'_, D>) -> Result<()> {
        self.check_range()
    }

    fn store(
        &self,
        form: &Form<'_, D>,
        space: &Discretisation<D>,
        sum: Summands<'_, D>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Stored<D, FftOperator>> {
        debug_assert!(sum.squares.is_empty(), "the table lets no term with a square come here");
        let Job { kernel, dofs, exterior, mut progress, .. } = sum.bonds;
        let accuracy = Accuracy::new(form, *self);
        let grid = SplineGrid::new(&dofs.mesh, accuracy.step, kernel.horizon(), exterior);
        let factors = kernel.factors();
        let radial = factors.as_ref().map(|factors| unweighted(&*factors.kernel, form)).transpose()?;
        let root = Weight::of(kernel);
        check_contrast(form, root, grid.step)?;
        let Parts { near, far } =
            Parts::new(radial.as_ref().map_or(kernel, |radial| radial), &grid, accuracy.radius, root);
        if far.is_some() {
            grid.check(form)?;
        }

        let mut halves = Split::<Sum>::default();
        let mut of_near_part = Vec::new();
        if near.is_some() || !sum.local.is_empty() {
            let share = if far.is_some() { NEAR_SHARE } else { 1.0 };
            let stored = stored_part(
                form,
                &sum,
                near.as_deref(),
                accuracy.near,
                progress.take(share),
                &mut of_near_part,
            )?;
            halves.matrix.push(stored.matrix);
            halves.coupling.push(stored.coupling);
        }
        if let Some(far) = far {
            far_part(&grid, &far, dofs, root, progress, &mut halves)?;
        }
        if let Some(near) = near {
            let split =
                NearPart { horizon: kernel.horizon(), radius: near.horizon(), operator: &halves.matrix };
            warnings.extend(of_near_part.into_iter().filter_map(|warning| split.in_users_terms(warning)));
        }

        // The splines blur the horizon, so the table allows no loose part but the whole mesh.
        let is_loose = dofs.eliminated().is_empty() && !form.holds_every_part();
        Ok(Stored {
            halves: halves.map(FftOperator),
            space: space.clone(),
            held_rows: HeldRows::default(),
            loose_motions: if is_loose { constants(&dofs.points) } else { Modes::default() },
            outside_load: Vec::new(),
        })
    }
}

/// What a weighted kernel multiplies. The table has only seen it declare that it is radial.
fn unweighted<'a, const D: usize>(
    kernel: &'a dyn ErasedKernel<D>,
    form: &Form<'_, D>,
) -> Result<Measured<'a, D>> {
    let measured = Measured::new(kernel, form.problem.mesh(), &mut Vec::new())?;
    if !measured.structure().is_radial() {
        MethodKind::Fft.check(&[&form.features[..], &[Feature::NonradialKernel]].concat())?;
    }
    Ok(measured)
}

/// The splines leak a little past the horizon. A weight that jumps by a large factor magnifies that, unless the horizon
/// spans many `step`s of the grid.
fn check_contrast<const D: usize>(form: &Form<'_, D>, root: Weight<'_, D>, step: f64) -> Result<()> {
    /// The factor by which a may jump, and the number of steps from which any will do.
    const MOST: f64 = 30.0;
    const AMPLE: f64 = 12.0;
    if root.0.is_none() || form.kernel().horizon() >= AMPLE * step {
        return Ok(());
    }
    let mesh = form.problem.mesh();
    let mut contrast: f64 = 1.0;
    mesh.facets(&mut |sides| {
        let [a, b] = sides.map(|side| root.at(side.cell(), || mesh.cell(side.cell()).barycenter()).powi(2));
        contrast = contrast.max(a / b).max(b / a);
    })?;
    if contrast <= MOST {
        return Ok(());
    }
    let does = format!(
        "cannot follow a weight that jumps by the factor {}, with a horizon of so few cells",
        short(contrast)
    );
    Err(MethodKind::Fft.refusal(&does, "raise the resolution, or refine the mesh", &form.features))
}

/// The sparse matrix N: the bonds of the `near` kernel, if there is one, and the local summands.
fn stored_part<const D: usize>(
    form: &Form<'_, D>,
    sum: &Summands<'_, D>,
    near: Option<&dyn ErasedKernel<D>>,
    facets: Facets,
    progress: Progress<'_>,
    warnings: &mut Vec<Warning>,
) -> Result<Split<Csr>> {
    let reach = near.map_or(0.0, ErasedKernel::horizon);
    let job = Job { kernel: near.unwrap_or(sum.bonds.kernel), reach, progress, ..sum.bonds.clone() };
    Size { reach, ..Size::of(form, f64::PRECISION) }.check(&form.problem.options)?;
    let mut rows = match near {
        Some(_) if job.facets_apply => Integration::Facets(facets).rows(sum.recipe, &job, warnings)?,
        Some(_) => Integration::Cells.rows(sum.recipe, &job, warnings)?,
        None => job.zeros(Insets::default())?,
    };
    sum.add_local_to(&mut rows);
    Ok(rows.finish(f64::PRECISION, &job.dofs.points)?.map(f64::csr))
}

/// How the near part stands to the whole.
struct NearPart<'a> {
    /// The user knows this horizon, but not the `radius` of the near part.
    horizon: f64,
    radius: f64,
    /// Its first term is the near part.
    operator: &'a Sum,
}

impl NearPart<'_> {
    /// Rewords a `warning` that speaks of the near part's radius as the horizon.
    fn in_users_terms(&self, warning: Warning) -> Option<Warning> {
        let Self { horizon, radius, operator } = *self;
        match warning {
            Warning::SmallHorizon { longest_edge, alternative, .. } if horizon < longest_edge => {
                Some(Warning::SmallHorizon { horizon, longest_edge, alternative })
            }
            Warning::SmallHorizon { longest_edge, .. } => Some(Warning::LargeCells { longest_edge }),
            // The operator has no rules to raise, so only finer cells help.
            Warning::CoarseRules { ratio, .. } => Some(Warning::LargeCells { longest_edge: radius / ratio }),
            Warning::LargeHorizon { ratio, estimate } => {
                let estimate = estimate * operator.share_of_first_term();
                let warning =
                    Warning::ThinCells { ratio: ratio * horizon / radius, estimate, alternative: "" };
                (estimate > Facets::STANDARD.tolerance).then_some(warning)
            }
            other => Some(other),
        }
    }
}
