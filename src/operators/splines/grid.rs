//! The grid that suits a mesh, and the points at which the cells meet it.

use super::basis::{ORDER, Window};
use crate::{
    capabilities::MethodKind,
    error::{Error, Remedy, Result, short},
    form::Form,
    geometry::{FACTORIAL, Point, Simplex, Vector},
    memory,
    mesh::{Mesh, tree::Bounds},
    quadrature::rule::{Node, gauss_nodes},
    space::constraints::Exterior,
};

/// The degree of the rule on a cell, and the most steps that a cell may span before it is halved.
const DEGREES: [usize; 3] = [9, 5, 5];
const WIDEST: f64 = 3.0;
/// The projected kernel has tails, which halve with each step. So many are kept from wrapping around.
pub(super) const TAIL: f64 = 16.0;
/// The box about the mesh may have room for so many times its cells, if they all had the median size.
const SPARSEST: f64 = 64.0;
/// With no horizon, the grid follows a graded mesh up to this sparseness, and the near part takes the finer cells.
const SPARSEST_FOLLOWED: f64 = 8.0;
/// The cells' mean diameter is at most so many times the size that the grid follows, in 1D, 2D and 3D. Flat cells
/// would otherwise get steps as short as they are thin, and each would be cut in millions of parts.
const FLATTEST: [f64; 3] = [f64::INFINITY, 32.0, 12.0];

pub(crate) struct SplineGrid<const D: usize> {
    /// The size of the median cell: the side of a cube that splits into simplices of its volume.
    pub(super) cell_size: f64,
    /// How many times the mesh's cells would fit in its box, if they all had the median size.
    sparseness: f64,
    pub(super) step: f64,
    origin: Point<D>,
    /// The size of the mesh, and how far a bond can go, in steps along each axis.
    extent: Vector<D>,
    pub(super) reach: Vector<D>,
    /// What the period must have beyond the extent, in steps.
    padding: Vector<D>,
    rule: Vec<Node>,
}

impl<const D: usize> SplineGrid<D> {
    /// With a `step` of so many sizes of the median cell.
    pub fn new(mesh: &Mesh<D>, step: f64, horizon: f64, exterior: Exterior) -> Self {
        let bounds = |cells: &mut dyn Iterator<Item = usize>| {
            let nodes = cells.flat_map(|cell| mesh.cell_nodes(cell));
            Bounds::of_points(nodes.map(|&node| mesh.nodes()[node as usize]))
        };
        let whole = bounds(&mut (0..mesh.cell_count()));
        let body = bounds(&mut mesh.cells_outside_collar());
        let sides = Vector::<D>::from_fn(|axis, _| whole.high[axis] - whole.low[axis]);

        let mut volumes: Vec<f64> = mesh.cells().map(|cell| cell.volume()).collect();
        let mut median = *volumes.select_nth_unstable_by(mesh.cell_count() / 2, f64::total_cmp).1;
        if exterior != Exterior::Absent {
            median = median.max(sides.product() / (SPARSEST_FOLLOWED * mesh.cell_count() as f64));
        }
        let sparseness = sides.product() / (median * mesh.cell_count() as f64);
        let spanned =
            mesh.cells().map(|cell| cell.diameter().powi(D as i32)).sum::<f64>() / mesh.cell_count() as f64;
        let cell_size =
            (FACTORIAL[D] * median).max(spanned / FLATTEST[D - 1].powi(D as i32)).powf(1.0 / D as f64);
        let step = step * cell_size;

        let extent = sides / step;
        let reach = extent.map(|extent| (extent + TAIL).min(horizon / step));
        // Only the bonds of the body count, and a collar takes them up before they wrap around.
        let collar = |axis: usize| (body.low[axis] - whole.low[axis]).min(whole.high[axis] - body.high[axis]);
        let padding = Vector::from_fn(|axis, _| (reach[axis] - collar(axis) / step).max(0.0) + TAIL);
        let rule = gauss_nodes(D, DEGREES[D - 1]);
        Self { cell_size, sparseness, step, origin: whole.low.into(), extent, reach, padding, rule }
    }

    /// Refuses a grid that is far finer than most of the mesh, or would pass the memory limit.
    pub fn check(&self, form: &Form<'_, D>) -> Result<()> {
        /// A product holds so many arrays of the grid's size: the symbol, the values and their transforms.
        const ARRAYS: f64 = 5.0;
        let mesh = form.problem.mesh();
        let limit = form.problem.options.memory_limit;
        let sparseness = self.sparseness;
        if sparseness > SPARSEST {
            let needs = format!(
                "needs a mesh that one grid can follow, and this one is too graded or too sparse. Its box has room \
                 for {sparseness:.0} times its cells at their median size, over the limit of {SPARSEST}"
            );
            return Err(MethodKind::Fft.refusal(&needs, "use a more even mesh", &form.features));
        }
        // A basis function spans about twice as much as a cell.
        let spread = |cell: Simplex<D>| {
            let Bounds { low, high } = Bounds::of_points(cell.vertices().iter().copied());
            (0..D).map(|axis| 2.0 * (high[axis] - low[axis]) / self.step + ORDER as f64).product::<f64>()
        };
        let spreading = mesh.cells().map(spread).sum::<f64>() / mesh.cell_count() as f64;
        let numbers = ARRAYS * self.period().product() + spreading * mesh.nodes().len() as f64;
        let bytes = numbers * size_of::<f64>() as f64;
        if bytes > limit as f64 {
            let [size, limit] = [bytes, limit as f64].map(|bytes| short(bytes / 1e9));
            return Err(Error::unsupported(
                format!("the FFT operator's grid would take about {size} GB, over the limit of {limit} GB"),
                "lower the resolution, raise the memory limit, or assemble a CSR matrix in blocks of rows",
            )
            .advising([Remedy::MemoryLimit]));
        }
        memory::check("the FFT operator's grid", bytes as u64)
    }

    fn period(&self) -> Vector<D> {
        (self.extent + self.padding).add_scalar(ORDER as f64)
    }

    /// The least number of nodes along each axis.
    pub(super) fn shape(&self) -> [usize; 3] {
        [0, 1, 2].map(|axis| self.period().get(axis).map_or(1, |&side| side as usize))
    }

    /// A cell with its coordinates in steps.
    #[inline]
    pub(super) fn placed(&self, cell: &Simplex<D>) -> Simplex<D> {
        Simplex::from_fn(|i| ((cell.vertices()[i] - self.origin) / self.step).into())
    }

    /// The splines that meet these placed cells.
    pub(super) fn window(cells: &[Simplex<D>]) -> Window {
        let Bounds { low, high } = Bounds::of_points(cells.iter().flat_map(Simplex::vertices).copied());
        let mut window = Window::whole([1; 3]);
        for axis in 0..D {
            window.corner[axis] = low[axis] as u32;
            window.sides[axis] = high[axis] as u32 - low[axis] as u32 + ORDER as u32;
        }
        window
    }

    /// Calls `found` with the place, the barycentric coordinates and the weight of each point of a placed `cell`.
    /// The weights sum to the cell's volume in the mesh.
    #[inline(always)]
    pub(super) fn visit_points(&self, cell: &Simplex<D>, mut found: impl FnMut(&Vector<D>, &[f64; 4], f64)) {
        let finer = (cell.diameter() > WIDEST).then(|| self.rule_on_parts(cell));
        let volume = cell.volume() * self.step.powi(D as i32);
        for (lambda, weight) in finer.as_ref().unwrap_or(&self.rule) {
            found(&cell.point(lambda).coords, lambda, weight * volume);
        }
    }

    fn rule_on_parts(&self, cell: &Simplex<D>) -> Vec<Node> {
        let mut nodes = Vec::new();
        let mut open = vec![*cell];
        while let Some(part) = open.pop() {
            if part.diameter() > WIDEST {
                open.extend(part.halves());
                continue;
            }
            let share = part.volume() / cell.volume();
            nodes.extend(
                self.rule.iter().map(|node| (cell.barycentric(&part.point(&node.0)), node.1 * share)),
            );
        }
        nodes
    }
}
