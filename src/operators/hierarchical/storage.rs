//! From a form to the hierarchical operator.

use std::sync::Arc;

use super::{
    basis::Basis,
    far::{Cross, Direction, Far},
    operator::HierarchicalOperator,
    outside::Outside,
    own_terms::OwnTerms,
    partition::Partition,
    settings::Hierarchical,
    trial::{Misfit, Trial},
};
use crate::{
    capabilities::MethodKind,
    error::{Error, Result, Warning, at, place, short},
    form::{Discretisation, Form, OutsideData, Summands},
    geometry::FACTORIAL,
    kernel::Weight,
    linear::Modes,
    memory,
    methods::{Integration, Job},
    operators::{
        held_rows::HeldRows,
        loose_parts::constants,
        storage::{Storage, Stored},
        sum::Sum,
    },
    progress::Progress,
    space::{Csr, constraints::Exterior},
    sparse::{Compiled, Split},
};

/// The share of the time that the far pairs take, and that of the rest which the outside takes.
const FAR_SHARE: f64 = 0.1;
const OUTSIDE_SHARE: f64 = 0.2;

impl<const D: usize> Storage<D> for Hierarchical {
    type Matrix = HierarchicalOperator;

    const CUT_OFF: Option<f64> = None;

    fn methods(&self) -> Vec<MethodKind> {
        vec![MethodKind::Hierarchical]
    }

    /// The memory is checked once the pairs are known.
    fn check(&self, form: &Form<'_, D>) -> Result<()> {
        self.check_range()?;
        let tags = form.problem.mesh().region_tags();
        let has_horizon = |pair| form.problem.kernel.horizon_between(pair).is_finite();
        if form.exterior() != Exterior::Absent
            && tags.iter().any(|&a| tags.iter().any(|&b| has_horizon([a, b])))
        {
            let what = "some pairs of regions have a horizon and others have none, so the bonds that leave the mesh have no rule";
            return Err(Error::unsupported(
                what,
                "give all of them a horizon or none, or declare a free surface all around",
            ));
        }
        Ok(())
    }

    fn store(
        &self,
        form: &Form<'_, D>,
        space: &Discretisation<D>,
        sum: Summands<'_, D>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Stored<D, HierarchicalOperator>> {
        let job = &sum.bonds;
        let Job { kernel, dofs, mut progress, .. } = *job;
        let partition = Partition::new(job);
        let (basis, far) = self.interpolate(form, job, &partition, progress.take(FAR_SHARE))?;

        let mut rates = far.integrals(&far.spreading.spread(&|_| 1.0), Direction::Leaving, &|_| 1.0);
        let mut inflows = rates.iter().map(|rates| rates * 0.0).collect();
        let mut own_terms = Vec::new();
        if job.exterior != Exterior::Absent {
            let data = form.problem.terms.get::<OutsideData<D>>().map(|data| &data.0);
            let outside = Outside::new(job, &basis, data, *self, warnings)?;
            let found = outside.everywhere(&partition, progress.take(OUTSIDE_SHARE))?;
            own_terms = found.add_to(&far.spreading, &mut rates, &mut inflows);
        }
        let mut leaves = partition.clusters.leaves();
        leaves.retain(|&leaf| partition.is_active[leaf]);
        own_terms.extend(OwnTerms::interpolated(&basis, &leaves, &rates, &inflows));
        drop(basis);

        let groups = partition.groups();
        let near = Job { groups: Some(&groups), progress, ..job.clone() };
        let mut rows = Integration::Cells.rows(&self.recipe(job), &near, warnings)?;
        sum.add_local_to(&mut rows);
        let mut outside_load = vec![0.0; dofs.free];
        own_terms.into_iter().for_each(|terms| terms.move_to(dofs, &mut rows, &mut outside_load));
        let stored = rows.finish(f64::PRECISION, &dofs.points)?.map(f64::csr);

        let far = Arc::new(far);
        let half = |near: Csr, columns| {
            let mut sum = Sum::default();
            sum.push(near);
            sum.push(Cross {
                far: far.clone(),
                rows: 0..dofs.free,
                columns,
                is_pointwise: kernel.structure().pointwise,
            });
            HierarchicalOperator(sum)
        };
        // The table allows no loose part but the whole mesh.
        let is_loose = dofs.eliminated().is_empty() && !form.holds_every_part();
        Ok(Stored {
            halves: Split {
                matrix: half(stored.matrix, 0..dofs.free),
                coupling: half(stored.coupling, dofs.eliminated()),
            },
            space: space.clone(),
            held_rows: HeldRows::default(),
            loose_motions: if is_loose { constants(&dofs.points) } else { Modes::default() },
            outside_load,
        })
    }
}

impl Hierarchical {
    /// The far part, with the least degree that follows the kernel.
    fn interpolate<'a, const D: usize>(
        self,
        form: &Form<'_, D>,
        job: &'a Job<'a, D>,
        partition: &'a Partition<D>,
        mut progress: Progress<'_>,
    ) -> Result<(Basis<'a, D>, Far)> {
        /// The degree is raised by each of these in turn.
        const RAISES: [usize; 3] = [0, 2, 4];
        /// The solution's error is a mean of the errors at points, which mostly cancel. So those may be larger.
        const ALLOWANCE: f64 = 10.0;
        let mut misfit = None;
        for degree in RAISES.map(|raise| self.degree(D) + raise) {
            check_memory(form, partition, degree)?;
            let (basis, spreading) =
                Basis::new(job.dofs, &partition.clusters, Weight::of(job.kernel), degree);
            let far = Far::new(job, partition, &basis, spreading, progress.take(0.5))?;
            let found = misfit.insert(Trial { job, partition, basis: &basis, far: &far }.misfit());
            if found.share <= ALLOWANCE * self.tolerance {
                return Ok((basis, far));
            }
        }
        let Misfit { share, at: point } = misfit.expect("a degree was tried");
        let does = format!(
            "cannot interpolate the kernel, which jumps or varies quickly on the long bonds from {}. That needs a tolerance of {}",
            place(&at(&point)),
            short(2.0 * share / ALLOWANCE)
        );
        let fix = "give the two sides of a jump regions of their own, make the kernel smooth, or raise the tolerance";
        Err(MethodKind::Hierarchical.refusal(&does, fix, &form.features))
    }
}

fn check_memory<const D: usize>(form: &Form<'_, D>, partition: &Partition<D>, degree: usize) -> Result<()> {
    const WHAT: &str = "the hierarchical operator";
    /// A cluster's own matrices take about as much as so many blocks.
    const PER_CLUSTER: usize = 2;
    let options = form.problem.options;
    let sites = (1..=D).fold(1, |count, axis| count * (degree + axis) / axis);
    let directions = if form.kernel().structure().is_symmetric() { 1 } else { 2 };
    let blocks = directions * partition.far.len() + PER_CLUSTER * partition.clusters.all.len();
    // In a continuous space, a cell adds about one function for each of the d! that share a cube.
    let per_cell = match options.element.continuous {
        true => options.element.degree.pow(D as u32) as f64 / FACTORIAL[D],
        false => options.element.len() as f64,
    };
    let functions = |leaf: usize| partition.clusters.all[leaf].ranks.len() as f64 * per_cell;
    let entries: f64 = partition.near.iter().map(|&[a, b]| 2.0 * functions(a) * functions(b)).sum();
    let bytes = (blocks * sites * sites * size_of::<f64>()) as u64
        + entries as u64 * (size_of::<f64>() + size_of::<u32>()) as u64;
    if bytes > options.memory_limit {
        return Err(Error::TooLarge { what: WHAT, bytes, limit: options.memory_limit });
    }
    memory::check(WHAT, bytes)
}
