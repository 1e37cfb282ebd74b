//! On a uniform grid all rows are one stencil, and the product with a vector is a convolution.

mod fft;
mod numbering;
mod to_csr;

use std::{fmt, sync::Arc};

use rayon::prelude::*;

use super::{Assembler, Method, Operator, System, null_space::NullSpace, operator::Product};
use crate::{
    error::{Error, Result},
    geometry::{Point, Vector},
    mesh::{Lattice, Mesh},
    space::{
        Space,
        dofs::{Dofs, Order},
    },
    value::Value,
};
use fft::{Fft, Spectrum};
use numbering::Numbering;

/// The weights between a node and those of one grid line: all offsets along the first axis.
#[derive(Debug)]
struct Line<const D: usize> {
    /// The offset of the first of the nodes.
    offset: [isize; D],
    /// For each component of the row, the weights of consecutive columns.
    weights: Vec<Vec<f64>>,
}

/// What the matrix and the coupling block share.
struct Convolution<const D: usize> {
    lattice: Lattice<D>,
    components: usize,
    /// In the order of the nodes.
    lines: Vec<Line<D>>,
    fft: Fft<D>,
    /// The transform of the stencil, for each pair of components.
    spectra: Vec<Spectrum>,
}

/// A matrix on a uniform grid that is stored as one row, and applied by FFT.
///
/// [`Assembler::assemble_stencil`] makes one. With the feature `solve` it is also a `LinOp` of faer.
#[derive(Clone)]
pub struct Stencil<const D: usize> {
    convolution: Arc<Convolution<D>>,
    rows: Arc<Numbering>,
    columns: Arc<Numbering>,
}

impl<const D: usize, U: Value, M: Method<D, U>> Assembler<'_, D, U, M> {
    /// [`assemble`](Self::assemble) with no stored matrix, for P1 on a uniform [`Grid`](crate::mesh::Grid)
    /// and a translation-invariant kernel. Unknowns are in the order of the grid's nodes.
    ///
    /// ```
    /// use nonlocal_fem::prelude::*;
    ///
    /// let mesh = Mesh::<2>::unit_grid(64, 0.25)?;
    /// let system = Assembler::new(Constant::laplacian(0.25)?).assemble_stencil(&mesh, |_| 0.0, |p| p.x)?;
    /// let residual = system.matrix.times(&system.interpolate(|p| p.x))? - &system.load;
    /// assert!(residual.amax() < 1e-12);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the mesh, the space or the kernel is of another kind, or a block of rows is asked for.
    /// Otherwise as for `assemble`.
    pub fn assemble_stencil(
        &self,
        mesh: &Mesh<D>,
        f: impl Fn(Point<D>) -> U,
        g: impl Fn(Point<D>) -> U,
    ) -> Result<System<D, U, Stencil<D>>> {
        let refuse = |needs: &str| {
            Error::unsupported(format!("the FFT operator needs {needs}"), "assemble a CSR matrix instead")
        };
        let lattice = *mesh
            .lattice()
            .filter(|_| !mesh.is_open())
            .ok_or_else(|| refuse("a uniform grid with its own collar"))?;
        if !self.kernel.structure().is_translation_invariant() {
            return Err(refuse("a kernel that declares itself translation-invariant"));
        } else if self.options.element != Space::P1.into() {
            return Err(refuse("the space P1"));
        } else if self.options.block != (0, 1) {
            return Err(refuse("all rows, not a block"));
        }
        let dofs = Dofs::new(mesh, self.options.element, Order::Given)?;

        // The row of the only unknown in a grid of two cells a side.
        let spacing = Vector::from_fn(|axis, _| lattice.size[axis] / lattice.cells[axis] as f64);
        let small = Lattice { cells: [2; D], size: spacing * 2.0, ..lattice };
        let row = self.matrices::<f64>(&small.mesh(&Point::origin())?)?;
        let convolution = Arc::new(Convolution::new(lattice, lines(&row, &small), U::COMPONENTS));

        let [free, held] = [true, false].map(|free| Arc::new(Numbering::new(&lattice, free)));
        let parts = [free.clone(), held].map(|columns| Stencil {
            convolution: convolution.clone(),
            rows: free.clone(),
            columns,
        });
        let (rows, warnings) = (0..dofs.free, row.warnings().to_vec());
        let mut system =
            System::new(parts, dofs, rows, self.options.dirichlet, NullSpace::default(), warnings);
        system.set_data(f, g)?;
        Ok(system)
    }
}

/// The stencil, from the system on the `small` grid with one unknown.
fn lines<const D: usize, U: Value>(row: &System<D, U>, small: &Lattice<D>) -> Vec<Line<D>> {
    let (n, shape) = (U::COMPONENTS, small.shape());
    let mut dense = vec![vec![0.0; shape.iter().product::<usize>() * n]; n];
    for (part, first) in [(&row.matrix, 0), (&row.coupling, 1)] {
        for (&value, (component, column)) in part {
            let node = row.dofs.node(first + column as usize / n).expect("P1 functions sit at nodes");
            dense[component as usize][node * n + column as usize % n] = value;
        }
    }
    let line = |start: usize| {
        let is_used = |node: &usize| {
            dense.iter().any(|weights| weights[node * n..][..n].iter().any(|&weight| weight != 0.0))
        };
        let (first, last) =
            ((start..start + shape[0]).find(is_used)?, (start..start + shape[0]).rfind(is_used)?);
        let offset = std::array::from_fn(|axis| {
            small.position(first)[axis] as isize - small.layers[axis] as isize - 1
        });
        Some(Line {
            offset,
            weights: dense.iter().map(|weights| weights[first * n..(last + 1) * n].to_vec()).collect(),
        })
    };
    (0..shape.iter().product()).step_by(shape[0]).filter_map(line).collect()
}

impl<const D: usize> Convolution<D> {
    /// No row reaches past the grid, so a periodic convolution of the grid's size does not wrap around.
    fn new(lattice: Lattice<D>, lines: Vec<Line<D>>, n: usize) -> Self {
        let fft = Fft::at_least(lattice.shape());
        let spectrum = |entry: usize| {
            let mut values = fft.zeros();
            for line in &lines {
                let mut offset = line.offset;
                for &weight in line.weights[entry / n].iter().skip(entry % n).step_by(n) {
                    values[fft.index(offset.map(|step| -step))] = weight;
                    offset[0] += 1;
                }
            }
            fft.forward(values)
        };
        Self { lattice, components: n, spectra: (0..n * n).map(spectrum).collect(), lines, fft }
    }
}

impl<const D: usize> Stencil<D> {
    /// The numbers of rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        (self.rows.len * self.convolution.components, self.columns.len * self.convolution.components)
    }

    /// The number of entries that [`to_csr`](Self::to_csr) would store.
    pub fn nnz(&self) -> u64 {
        let Convolution { lattice, components: n, lines, .. } = &*self.convolution;
        let offsets = lines.iter().flat_map(|line| {
            let along = |step: usize| {
                std::array::from_fn(|axis| line.offset[axis] + if axis == 0 { step as isize } else { 0 })
            };
            (0..line.weights[0].len() / n).map(along)
        });
        // So many free nodes have a free node at this offset, and the others a constrained one.
        let pairs = |offset: [isize; D]| {
            let free: usize = (0..D)
                .map(|axis| (lattice.cells[axis] - 1).saturating_sub(offset[axis].unsigned_abs()))
                .product();
            if Arc::ptr_eq(&self.rows, &self.columns) { free } else { self.rows.len - free }
        };
        offsets.map(|offset| (pairs(offset) * n * n) as u64).sum()
    }
}

impl<const D: usize> Operator for Stencil<D> {}

impl<const D: usize> Product for Stencil<D> {
    fn size(&self) -> (usize, usize) {
        self.shape()
    }

    fn multiply(&self, x: &[f64], out: &mut [f64]) {
        let Convolution { lattice, components: n, fft, spectra, .. } = &*self.convolution;
        let transform = |component: usize| {
            let mut values = fft.zeros();
            for (position, run) in self.columns.runs(lattice) {
                let slots = &mut values[fft.index(position.map(|i| i as isize))..][..run.len];
                slots.iter_mut().zip(run.first..).for_each(|(slot, node)| *slot = x[node * n + component]);
            }
            fft.forward(values)
        };
        let inputs: Vec<Spectrum> = (0..*n).map(transform).collect();
        for (component, weights) in spectra.chunks_exact(*n).enumerate() {
            let product =
                |i: usize| weights.iter().zip(&inputs).map(|(weight, input)| weight[i] * input[i]).sum();
            let values = fft.inverse((0..inputs[0].len()).into_par_iter().map(product).collect());
            for (position, run) in self.rows.runs(lattice) {
                let results = &values[fft.index(position.map(|i| i as isize))..][..run.len];
                results
                    .iter()
                    .zip(run.first..)
                    .for_each(|(result, node)| out[node * n + component] = *result);
            }
        }
    }

    #[cfg(feature = "solve")]
    fn diagonal(&self) -> Vec<f64> {
        let Convolution { components: n, lines, .. } = &*self.convolution;
        let own = lines.iter().find(|line| line.offset[1..].iter().all(|&step| step == 0));
        let entry = |c: usize| {
            own.and_then(|line| line.weights[c].get(line.offset[0].unsigned_abs() * n + c))
                .map_or(0.0, |&weight| weight)
        };
        (0..self.shape().0).map(|row| entry(row % n)).collect()
    }
}

impl<const D: usize> fmt::Debug for Stencil<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stencil").field("shape", &self.shape()).finish_non_exhaustive()
    }
}
