//! The power α with which a kernel grows like r^(−α) at r = 0.

use super::samples::{skew_direction, some_sites};
use crate::{
    error::{Error, Result, at, place},
    geometry::{Point, Simplex, Vector},
    kernel::{Bond, ErasedKernel, sizes},
    mesh::Mesh,
};

/// The kernel is tried on so many bonds, each this much shorter than the last.
const RUNGS: usize = 9;
const SHRINK: f64 = 1.0 / 16.0;
/// Two estimates that differ by less show that the kernel follows one power on their scale.
const PLATEAU: f64 = 0.3;
/// What round-off leaves of an estimate, also with a table in the kernel's place.
const NOISE: f64 = 1e-7;

/// The bonds from `centre` + ξ `arms[0]` to `centre` + ξ `arms[1]`, as ξ goes to zero.
#[derive(Clone, Copy)]
pub(super) struct Approach<const D: usize> {
    pub centre: Point<D>,
    pub arms: [Vector<D>; 2],
    pub regions: [i32; 2],
}

/// The result of a measurement.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Order {
    pub power: f64,
    /// By how much the `power` may be off.
    pub doubt: f64,
    /// Whether γ(x, y) − γ(y, x) grows as fast as γ does.
    pub is_one_sided: bool,
    /// The power on the longest bonds, which are about as long as a cell.
    pub(super) on_cell_scale: f64,
}

/// The kernel on one bond.
struct Rung {
    length: f64,
    /// |γ(x, y)| + |γ(y, x)|.
    size: f64,
    /// |γ(x, y) − γ(y, x)|.
    excess: f64,
}

impl<const D: usize> Approach<D> {
    /// To a cell's barycenter, along a line that no grid follows.
    pub fn within(cell: &Simplex<D>, regions: [i32; 2]) -> Self {
        /// The shares of the way to each vertex. They are so small that the opposite arm stays in the cell too.
        const SKEW: [f64; 4] = [0.21, 0.06, 0.021, 0.009];
        let centre = cell.barycenter();
        let arm: Vector<D> =
            cell.vertices().iter().zip(SKEW).map(|(tip, share)| (tip - centre) * share).sum();
        Self { centre, arms: [-arm, arm], regions }
    }

    /// The bonds from long to short. None passes the `horizon`.
    fn rungs(self, horizon: f64) -> impl Iterator<Item = Bond<D>> {
        /// A kernel may end just at the horizon.
        const WITHIN: f64 = 0.9;
        let longest = (WITHIN * horizon / (self.arms[1] - self.arms[0]).norm()).min(1.0);
        (0..RUNGS as i32).map(move |rung| {
            let [x, y] = self.arms.map(|arm| self.centre + arm * (longest * SHRINK.powi(rung)));
            // With this offset, a kernel that subtracts the two points sees the same length as we do.
            Bond::new(x, y - x, self.regions)
        })
    }
}

impl Order {
    /// An order that is taken on trust.
    pub fn given(power: f64) -> Self {
        Self { power, doubt: 0.0, is_one_sided: false, on_cell_scale: power }
    }

    /// Whether it is surely over `bound`. The slow growth of a logarithm is not.
    pub fn exceeds(self, bound: f64) -> bool {
        /// The estimates for a logarithm are at most about so many times their differences.
        const MARGIN: f64 = 10.0;
        self.power - MARGIN * self.doubt > bound
    }

    /// With the `declared` power, which has all its digits, if the measurement confirms that: down to r = 0, or on
    /// the scale of a cell, where a softer core lies within.
    pub(super) fn or_confirmed(self, declared: Option<f64>) -> Self {
        /// A core that is a hundredth of a cell wide lowers the power on the cell's scale by less than this.
        const SOFTENING: f64 = 0.5;
        let is_measured = |declared: f64| (declared - self.power).abs() <= 2.0 * self.doubt;
        let is_softened = |declared: f64| {
            (0.0..SOFTENING).contains(&(declared - self.on_cell_scale))
                && self.power < declared - 2.0 * SOFTENING
        };
        let confirmed = declared.filter(|&declared| is_measured(declared) || is_softened(declared));
        Self { power: confirmed.unwrap_or(self.power), ..self }
    }

    /// Refuses an order that gives a linear function infinite energy near a `point`.
    pub(super) fn with_finite_energy<const D: usize>(self, point: &Point<D>) -> Result<Self> {
        let bound = if self.is_one_sided { D + 1 } else { D + 2 };
        if self.power < bound as f64 - NOISE {
            return Ok(self);
        }
        let subject = if self.is_one_sided { "γ(x, y) − γ(y, x)" } else { "the kernel" };
        let what = format!(
            "{subject} grows like r^(−{:.2}) at r = 0 near {}, and from r^(−{bound}) on the energy is infinite in {D}D",
            self.power,
            place(&at(point)),
        );
        Err(Error::unsupported(what, "take a weaker singularity"))
    }
}

/// The order of a translation-invariant kernel: the highest in some directions, on the scale of the cells.
pub(super) fn uniform_order<const D: usize>(kernel: &dyn ErasedKernel<D>, mesh: &Mesh<D>) -> Result<Order> {
    const DIRECTIONS: usize = 8;
    let declared = kernel.structure().singularity();
    let trusted = Order::given(declared.unwrap_or(0.0));
    let Some(site) = some_sites(mesh, 1).pop() else { return Ok(trusted) };
    let cell = mesh.cell(site.cell);
    // At the origin, short bonds lose no digits.
    let approach = |index: usize| Approach {
        centre: Point::origin(),
        arms: [Vector::zeros(), skew_direction(index) * cell.diameter()],
        regions: site.regions,
    };
    let approaches: Vec<_> = (0..DIRECTIONS).map(approach).collect();
    let found: Vec<Order> = orders(kernel, &approaches).into_iter().flatten().collect();
    let is_one_sided = found.iter().any(|order| order.is_one_sided);
    let highest = found.into_iter().max_by(|a, b| a.power.total_cmp(&b.power)).unwrap_or(trusted);
    Order { is_one_sided, ..highest }.or_confirmed(declared).with_finite_energy(&cell.barycenter())
}

/// The order along each of the `approaches`. There is none where the kernel is zero or not finite.
pub(super) fn orders<const D: usize>(
    kernel: &dyn ErasedKernel<D>,
    approaches: &[Approach<D>],
) -> Vec<Option<Order>> {
    let rungs = |approach: &Approach<D>| approach.rungs(kernel.horizon_between(approach.regions));
    let bonds: Vec<Bond<D>> = approaches.iter().flat_map(rungs).collect();
    let forward = sizes(kernel, &bonds);
    let backward = match kernel.structure().is_symmetric() {
        true => forward.clone(),
        false => sizes(kernel, &bonds.iter().map(Bond::reversed).collect::<Vec<_>>()),
    };
    let rung = |index: usize| Rung {
        length: bonds[index].length(),
        size: forward[index].abs() + backward[index].abs(),
        excess: (forward[index] - backward[index]).abs(),
    };
    let is_usable = |rung: &Rung| rung.length.is_normal() && rung.size.is_normal();
    let ladder = |first: usize| (first..first + RUNGS).map(rung).filter(is_usable).collect::<Vec<_>>();
    (0..bonds.len()).step_by(RUNGS).map(|first| order_on(&ladder(first), D)).collect()
}

/// Each two rungs give an estimate. A smooth factor spoils the first ones, and round-off or a softened core the last.
/// So this takes the estimate that has settled best, before any plateau gives way to a weaker core.
fn order_on(ladder: &[Rung], dimension: usize) -> Option<Order> {
    /// On the shortest bond, a smooth drift has a far smaller share of the kernel.
    const ONE_SIDED: f64 = 1e-2;
    let slope = |pair: &[Rung]| (pair[1].size / pair[0].size).ln() / (pair[0].length / pair[1].length).ln();
    let slopes: Vec<f64> = ladder.windows(2).map(slope).filter(|slope| slope.is_finite()).collect();
    let shortest = ladder.last()?;
    let is_one_sided = shortest.excess > ONE_SIDED * shortest.size;
    let estimate = |pair: &[f64]| Order {
        power: pair[1],
        doubt: (pair[1] - pair[0]).abs().max(NOISE),
        is_one_sided,
        on_cell_scale: slopes[0],
    };

    let mut estimates = slopes.windows(2).map(estimate);
    let deepest = estimates.clone().next_back()?;
    let mut best = estimates.next()?;
    for order in estimates {
        if order.doubt < best.doubt {
            best = order;
        } else if best.doubt < PLATEAU && order.power < best.power - PLATEAU {
            break;
        }
    }
    // A power of infinite energy that gives way to a softer core is a peak, not a singularity.
    let is_peak = best.power + 2.0 * best.doubt > (dimension + 2) as f64 && deepest.power < dimension as f64;
    Some(if is_peak { deepest } else { best })
}
