//! Whether a kernel has the structure that it declares.
//!
//! Every assembly runs this, so it forgives single precision and only withdraws a false declaration, with a warning.
//! `testing::check_kernel` is the strict test for a kernel's author: it takes random bonds, and fails.

use crate::{
    error::{Warning, at},
    geometry::{Matrix, along_first_axis},
    kernel::{Bond, ErasedKernel, Structure, entries},
};

/// Values may differ by this share, as those in single precision do. The rules' own error is larger.
const TOLERANCE: f64 = 1e-4;

/// The declarations that hold on some bonds.
#[derive(Clone, Copy)]
pub(super) struct Promises {
    pub structure: Structure,
    pub has_symmetric_values: bool,
    /// Whether the unknown is a displacement, and each bond pulls along itself. Then moments must balance.
    pub is_for_displacement: bool,
}

/// Some bonds, and the kernel's entries on them.
struct Trial<'a, const D: usize> {
    kernel: &'a dyn ErasedKernel<D>,
    bonds: &'a [Bond<D>],
    values: Vec<f64>,
    warnings: &'a mut Vec<Warning>,
}

impl Promises {
    /// Tests each declaration on `bonds`, which are sorted by their regions. Warns of those that fail.
    pub fn tested<const D: usize>(
        kernel: &dyn ErasedKernel<D>,
        bonds: &[Bond<D>],
        warnings: &mut Vec<Warning>,
    ) -> Self {
        let mut trial = Trial { kernel, bonds, values: entries(kernel, bonds), warnings };
        let mut structure = kernel.structure();
        structure.symmetric = structure.symmetric && trial.is_symmetric();
        structure.translation_invariant = structure.translation_invariant && trial.is_translation_invariant();
        structure.radial =
            structure.radial && structure.symmetric && structure.translation_invariant && trial.is_radial();
        structure.constant = structure.constant && trial.is_constant();
        Self {
            structure,
            has_symmetric_values: kernel.has_symmetric_values() && trial.has_symmetric_values(),
            is_for_displacement: kernel.is_for_displacement() && trial.pulls_along_bonds(),
        }
    }
}

impl<const D: usize> Trial<'_, D> {
    fn is_symmetric(&mut self) -> bool {
        self.is_same_on("symmetric", self.bonds.iter().map(Bond::reversed).collect())
    }

    fn is_translation_invariant(&mut self) -> bool {
        let moved = |bond: &Bond<D>| Bond::new(self.bonds[0].x(), bond.offset(), self.bonds[0].regions());
        self.is_same_on("translation-invariant", self.bonds.iter().map(moved).collect())
    }

    fn is_radial(&mut self) -> bool {
        let turned = |bond: &Bond<D>| Bond::new(bond.x(), along_first_axis(bond.length()), bond.regions());
        self.is_same_on("radial", self.bonds.iter().map(turned).collect())
    }

    fn is_constant(&mut self) -> bool {
        let runs = self.bonds.chunk_by(|a, b| a.regions() == b.regions());
        self.is_same_on("constant", runs.flat_map(|run| std::iter::repeat_n(run[0], run.len())).collect())
    }

    fn has_symmetric_values(&mut self) -> bool {
        let n = self.kernel.components();
        let transpose =
            |value: &[f64]| (0..n * n).map(|entry| value[entry % n * n + entry / n]).collect::<Vec<_>>();
        let transposed: Vec<f64> = self.values.chunks_exact(n * n).flat_map(transpose).collect();
        self.holds("symmetric in its values", &transposed)
    }

    /// Whether γ is a multiple of z⊗z. No kernel declares that, so there is no warning.
    fn pulls_along_bonds(&self) -> bool {
        let along = |(bond, value): (&Bond<D>, &[f64])| {
            let direction = bond.offset().normalize();
            (direction * direction.transpose() * Matrix::<D>::from_row_slice(value).trace())
                .as_slice()
                .to_vec()
        };
        let expected: Vec<f64> =
            self.bonds.iter().zip(self.values.chunks_exact(D * D)).flat_map(along).collect();
        self.first_to_differ(&expected).is_none()
    }

    /// Whether the kernel has the same value on each bond and on its partner.
    fn is_same_on(&mut self, declaration: &'static str, partners: Vec<Bond<D>>) -> bool {
        self.holds(declaration, &entries(self.kernel, &partners))
    }

    fn holds(&mut self, declaration: &'static str, expected: &[f64]) -> bool {
        let warning = self
            .first_to_differ(expected)
            .map(|bond| Warning::FalseDeclaration { declaration, at: at(&bond.x()) });
        let holds = warning.is_none();
        self.warnings.extend(warning);
        holds
    }

    fn first_to_differ(&self, expected: &[f64]) -> Option<Bond<D>> {
        /// A kernel that subtracts its two points loses digits of their distance. An exponential that nearly
        /// underflows multiplies that error by about so much.
        const ROUNDINGS: f64 = 2000.0;
        /// Under this, values have lost digits to underflow.
        const LEAST: f64 = 1e-290;
        let count = self.kernel.components().pow(2);
        let far = self.bonds.iter().map(|bond| bond.x().coords.amax()).fold(0.0, f64::max);
        let differs = |&index: &usize| {
            let pairs = || self.values[index * count..][..count].iter().zip(&expected[index * count..]);
            let difference: f64 = pairs().map(|(a, b)| (a - b).abs()).sum();
            let size: f64 = pairs().map(|(a, b)| a.abs() + b.abs()).sum();
            difference
                > LEAST + size * (TOLERANCE + ROUNDINGS * f64::EPSILON * far / self.bonds[index].length())
        };
        (0..self.bonds.len()).find(differs).map(|index| self.bonds[index])
    }
}
