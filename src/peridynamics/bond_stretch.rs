//! The dilatation with no surface correction, from the stretch of the bonds that exist.
//!
//! With n = z/|z|, and m₀ = ∫ |z| dz over a whole ball, node k has the sum
//!
//! ```text
//! G_k(u) = (d/m₀) ∫ φ_k(x) ∫ n·(u(y) − u(x)) dy dx
//! ```
//!
//! For λ < μ the solid's term is negative. The Cauchy–Schwarz inequality then bounds it by the energy of the same bonds,
//! so the whole form stays positive, also beside a surface.

use super::medium::normalisation;
use crate::{
    error::Result,
    form::Summands,
    geometry::{Matrix, Vector},
    kernel::{Bond, Erased, Kernel, Structure},
    methods::{Integration, Job},
    progress::Progress,
    space::dofs::{Dofs, Order},
    sparse::{BitMatrix, Compiled, Factor},
};

/// G_k(φᵢ), where the nodes k are numbered as the functions are.
///
/// It is the matrix of the kernel [`Directed`]. Nodes of the collar have a dilatation too, so that matrix has a
/// numbering of its own, in which every function that the wanted rows feel is free.
pub(super) struct BondSums<const D: usize> {
    matrix: BitMatrix,
    /// For each of the system's functions, its number in the matrix.
    numbers: Vec<u32>,
    /// The way back.
    functions: Vec<u32>,
}

impl<const D: usize> BondSums<D> {
    /// For the functions of the cells that `is_felt`.
    pub fn new(
        sum: &Summands<'_, D>,
        is_felt: &dyn Fn(usize) -> bool,
        progress: Progress<'_>,
    ) -> Result<Self> {
        let job = &sum.bonds;
        let mesh = &job.dofs.mesh;
        let dofs = Dofs::new(&mesh.with_unknowns_on(is_felt), job.dofs.element, Order::Spatial)?;

        let kernel = Directed { horizon: job.kernel.horizon() };
        let kernel = Erased::<_, Vector<2>>::new(&kernel);
        let directed = Job { kernel: &kernel, dofs: &dofs, wanted: 0..dofs.free, progress, ..*job };
        // The solid's own bonds give the same warnings.
        let rows = Integration::Cells.rows(sum.recipe, &directed, &mut Vec::new())?;
        let matrix = rows.finish(f64::PRECISION, &dofs.points)?.matrix;

        let mut numbers = vec![0; dofs.len()];
        let mut functions = vec![0; dofs.len()];
        for cell in 0..mesh.cell_count() {
            for (&number, &function) in dofs.of_cell(cell).iter().zip(job.dofs.of_cell(cell)) {
                numbers[function as usize] = number;
                functions[number as usize] = function;
            }
        }
        Ok(Self { matrix, numbers, functions })
    }

    /// The sums of one of the system's functions, if the wanted rows feel it. A node comes once for each axis.
    pub fn of(&self, function: usize) -> Option<Vec<Factor<D>>> {
        let first_row = 2 * self.numbers[function] as usize;
        if first_row >= self.matrix.row_count() {
            return None;
        }
        let mut factors = Vec::new();
        for (axis, [row, column]) in Directed::PLACES.into_iter().take(D).enumerate() {
            let entries = self.matrix.row(first_row + row).filter(|(index, _)| index % 2 == column);
            factors.extend(entries.map(|(index, value)| Factor {
                other: self.functions[index / 2],
                value: Vector::from_fn(|other, _| if other == axis { value } else { 0.0 }),
            }));
        }
        Some(factors)
    }
}

/// The kernel γ = −(d/2m₀) n, whose form D(φ_k, φᵢ) is G_k(φᵢ).
///
/// A kernel's value is a square matrix, and γ is a vector. A symmetric 2 × 2 matrix has room for its three components,
/// so one assembly gives them all.
struct Directed {
    horizon: f64,
}

impl Directed {
    /// The row and the column at which the component along each axis stands.
    const PLACES: [[usize; 2]; 3] = [[0, 0], [0, 1], [1, 1]];
}

impl<const D: usize> Kernel<D, Vector<2>> for Directed {
    fn horizon(&self) -> f64 {
        self.horizon
    }

    #[inline(always)]
    fn value(&self, bond: &Bond<D>) -> Matrix<2> {
        let gamma = bond.offset() * (-0.5 * normalisation::<D>(self.horizon) / bond.length());
        let along = |axis: usize| if axis < D { gamma[axis] } else { 0.0 };
        Matrix::<2>::new(along(0), along(1), along(1), along(2))
    }

    fn structure(&self) -> Structure {
        Structure::GENERAL.translation_invariant().singular(1.0)
    }

    fn has_symmetric_values(&self) -> bool {
        true
    }
}
