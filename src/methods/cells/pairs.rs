//! The unit of work: a patch's outer cells, each paired with one inner cell.

use super::{cell::Cell, outer::Outer, plan::Plan};
use crate::{
    geometry::{Point, along_first_axis},
    kernel::Bond,
};

#[derive(Clone, Copy)]
pub(super) struct CellPairs<'a, const D: usize> {
    pub plan: &'a Plan<'a, D>,
    pub outer: &'a Outer<'a, D>,
    pub inner: &'a Cell<D>,
    pub regions: &'a RegionPair,
}

/// What depends on the regions of the outer and the inner cell.
pub(super) struct RegionPair {
    pub tags: [i32; 2],
    pub horizon: f64,
    pub singularity: Option<f64>,
    /// The ball's two distances at that horizon.
    pub whole_within: f64,
    pub reach: f64,
    /// The kernel's value for each plane where the inner integrals have closed forms, and otherwise zeros.
    pub constants: Vec<f64>,
}

impl RegionPair {
    pub fn new<const D: usize>(plan: &Plan<'_, D>, tags: [i32; 2]) -> Self {
        let horizon = plan.kernel.horizon_between(tags);
        let mut constants = vec![0.0; plan.planes.count()];
        if plan.inner_is_exact {
            let bond = Bond::new(Point::origin(), along_first_axis(horizon / 2.0), tags);
            let mut value = vec![0.0; plan.planes.components.pow(2)];
            for (set, bond) in constants.chunks_exact_mut(plan.planes.entries).zip([bond, bond.reversed()]) {
                plan.kernel.value(&bond, &mut value);
                set.iter_mut().zip(&plan.sources).for_each(|(constant, &source)| *constant = value[source]);
            }
        }
        Self {
            tags,
            horizon,
            singularity: plan.kernel.singularity_between(tags),
            whole_within: plan.ball.whole_within(horizon),
            reach: plan.ball.reach(horizon),
            constants,
        }
    }
}
