//! A basis whose vectors each live on one part of the unknowns, so that its memory is linear in them.

use nalgebra::DVector;

/// An orthonormal basis. No two parts share an unknown.
#[derive(Clone, Debug, Default)]
pub(crate) struct Modes {
    pub parts: Vec<Part>,
}

/// Vectors that are zero but on some unknowns.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub unknowns: Vec<u32>,
    /// Each has an entry for each of those unknowns.
    pub vectors: Vec<DVector<f64>>,
}

impl Part {
    /// The entries of a `whole` vector that belong to this part.
    pub fn gather(&self, whole: &DVector<f64>) -> DVector<f64> {
        DVector::from_iterator(
            self.unknowns.len(),
            self.unknowns.iter().map(|&unknown| whole[unknown as usize]),
        )
    }

    /// Adds `factor` times a `vector` of this part to a `whole` one.
    pub fn add_to(&self, whole: &mut DVector<f64>, factor: f64, vector: &DVector<f64>) {
        self.unknowns
            .iter()
            .zip(vector.as_slice())
            .for_each(|(&unknown, entry)| whole[unknown as usize] += factor * entry);
    }

    /// Makes the vectors orthonormal, by the modified Gram–Schmidt process. One that depends on earlier ones is dropped.
    pub fn orthonormalise(&mut self) {
        /// What is left of a vector is round-off if it is under this share of it.
        const DEPENDENT: f64 = 1e-8;
        for mut vector in std::mem::take(&mut self.vectors) {
            let least = DEPENDENT * vector.norm();
            self.vectors.iter().for_each(|along| vector.axpy(-along.dot(&vector), along, 1.0));
            self.vectors.extend(vector.try_normalize(least));
        }
    }
}

impl Modes {
    pub fn count(&self) -> usize {
        self.parts.iter().map(|part| part.vectors.len()).sum()
    }

    /// All vectors, with so many `unknowns` each.
    pub fn written_out(&self, unknowns: usize) -> Vec<DVector<f64>> {
        let mut all = Vec::new();
        for part in &self.parts {
            for vector in &part.vectors {
                let mut whole = DVector::zeros(unknowns);
                part.add_to(&mut whole, 1.0, vector);
                all.push(whole);
            }
        }
        all
    }

    /// The most vectors that one part has.
    pub fn depth(&self) -> usize {
        self.parts.iter().map(|part| part.vectors.len()).max().unwrap_or(0)
    }

    /// The sum of vector `index` of each part that has so many. A matrix that couples no parts treats them at once.
    pub fn across_parts(&self, index: usize, unknowns: usize) -> DVector<f64> {
        let mut sum = DVector::zeros(unknowns);
        for part in self.parts.iter().filter(|part| index < part.vectors.len()) {
            part.add_to(&mut sum, 1.0, &part.vectors[index]);
        }
        sum
    }

    /// `vector` less its parts along the basis.
    pub fn removed_from(&self, mut vector: DVector<f64>) -> DVector<f64> {
        for part in &self.parts {
            let own = part.gather(&vector);
            part.vectors.iter().for_each(|along| part.add_to(&mut vector, -along.dot(&own), along));
        }
        vector
    }
}
