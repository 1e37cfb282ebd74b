//! How finely the outside must be resolved, by a comparison of rules at some points.

use super::{
    super::{basis::Basis, own_terms::Exchange, settings::Hierarchical},
    radial::Radial,
    rays::{Outside, Target},
    surface::Surface,
};
use crate::{
    error::{Result, Warning},
    kernel::Coefficient,
    methods::Job,
    quadrature::scatter::scattered,
};

/// The rules are compared at so many points.
const SAMPLES: usize = 16;
/// The numbers of parts in a panel along a ray that are tried, and the angles across the rays, in 1D, 2D and 3D.
/// The last of each list only judges the others.
const PARTS: [&[usize]; 3] = [&[0, 1, 2, 8, 64, 512, 2048], &[0, 1, 2, 4, 16], &[0, 1, 2, 4]];
const ANGLES: [&[f64]; 3] = [&[1.5, 1.5], &[1.5, 0.7, 0.3, 0.1], &[1.5, 0.8, 0.4]];
/// The errors from a jump mostly cancel in the solution. So at single points so many times the tolerance are good enough,
/// and so many call for a warning.
const ROUGH: f64 = 30.0;
const ALARM: f64 = 100.0;

impl<'a, const D: usize> Outside<'a, D> {
    /// With the coarsest rules that meet the tolerance. It warns if none comes near to that.
    pub fn new(
        job: &'a Job<'a, D>,
        basis: &'a Basis<'a, D>,
        data: Option<&'a Coefficient<D>>,
        settings: Hierarchical,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let mesh = &job.dofs.mesh;
        let degree = settings.degree(D);
        let diameter = mesh.diameter();
        let radial = |parts: usize| Radial::new(D, parts, degree / 3 + 2, diameter);
        let (&most_parts, parts) = PARTS[D - 1].split_last().expect("the list has entries");
        let (&least_angle, angles) = ANGLES[D - 1].split_last().expect("the list has entries");
        let mut outside = Self::with_rules(job, basis, data, degree, radial(most_parts), least_angle);

        let cells = job.active_cells();
        let middle = |cell: u32| Target::from(basis.site(cell, mesh.cell(cell as usize).barycenter()));
        let samples: Vec<_> = scattered(SAMPLES, cells.len()).map(|index| middle(cells[index])).collect();
        let trial = |outside: &Self| outside.integrals(&samples, Surface::<D>::WHOLE);

        let truth = trial(&outside)?;
        let (angle, across) = coarsest(angles, settings.tolerance, &mut |angle| {
            outside.angle = angle;
            trial(&outside).map_or(1.0, |found| relative_error(&found, &truth))
        });
        outside.angle = angle;
        let truth = trial(&outside)?;
        let (parts, along) = coarsest(parts, settings.tolerance, &mut |parts| {
            outside.radial = radial(parts);
            // The coarsest rule can take a kernel for one that does not decay.
            trial(&outside).map_or(1.0, |found| relative_error(&found, &truth))
        });
        outside.radial = radial(parts);
        let estimate = across + along;
        warnings
            .extend((estimate > ALARM * settings.tolerance).then_some(Warning::RoughOutside { estimate }));
        Ok(outside)
    }
}

/// The first of the `choices` whose `error` is within the `tolerance`, and that error.
///
/// Where none is, the integrand jumps. Finer rules then gain little for their cost, so one that is good enough is taken.
fn coarsest<T: Copy>(choices: &[T], tolerance: f64, error: &mut dyn FnMut(T) -> f64) -> (T, f64) {
    let mut tried = Vec::new();
    for &choice in choices {
        let error = error(choice);
        if error <= tolerance {
            return (choice, error);
        }
        tried.push((choice, error));
    }
    let finest = tried[tried.len() - 1];
    tried.into_iter().find(|&(_, error)| error <= ROUGH * tolerance).unwrap_or(finest)
}

/// The mean error of the rates, and that of the data's means, which are the inflows over the rates.
fn relative_error(found: &[Exchange], truth: &[Exchange]) -> f64 {
    let over = |value: f64, size: f64| value.abs() / size.abs().max(f64::MIN_POSITIVE);
    // A kernel that decays quickly has next to no rate far from the boundary, and its error there does not matter.
    let mut rates: Vec<f64> = truth.iter().map(|truth| truth.rate.abs()).collect();
    rates.sort_by(f64::total_cmp);
    let size = |truth: &Exchange| truth.rate.abs().max(rates[rates.len() * 3 / 4]);
    let largest = truth.iter().map(|truth| over(truth.inflow, size(truth))).fold(0.0, f64::max);
    let error = |(found, truth): (&Exchange, &Exchange)| {
        over(found.rate - truth.rate, size(truth))
            .max(over(found.inflow - truth.inflow, size(truth) * largest))
    };
    found.iter().zip(truth).map(error).sum::<f64>() / truth.len() as f64
}
