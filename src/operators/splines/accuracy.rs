//! The three sizes that decide the FFT operator's error.

use super::settings::Splines;
use crate::{form::Form, methods::facets::Facets, space::constraints::Exterior};

#[derive(Clone, Copy)]
pub(super) struct Accuracy {
    /// The grid's step, and the radius of the near part, in sizes of the median cell.
    pub step: f64,
    pub radius: f64,
    /// How the facet assembler integrates the near part.
    pub near: Facets,
}

impl Accuracy {
    pub fn new<const D: usize>(form: &Form<'_, D>, Splines { resolution }: Splines) -> Self {
        /// In 1D, 2D and 3D.
        const STEPS: [f64; 3] = [0.5, 0.8, 0.8];
        const USUAL_RADIUS: f64 = 4.0;
        /// In 3D the near part takes nearly all the time, and with no horizon the far part has no jump. These
        /// coarser sizes move the fractional Laplacian's solution by about 1e-5, far under the error of any mesh there.
        const IN_SPACE: Accuracy = Accuracy { step: 1.0, radius: 2.0, near: Facets { tolerance: 1e-3 } };

        let is_singular = form.kernel().structure().singularity().is_some();
        let Self { step, radius, near } = match D == 3 && is_singular && form.exterior() == Exterior::Zero {
            true => IN_SPACE,
            false => Self { step: STEPS[D - 1], radius: USUAL_RADIUS, near: Facets::STANDARD },
        };
        // The splines' error falls with the fourth power of the step, and the near part's follows it.
        let tolerance = (near.tolerance / resolution.max(1.0).powi(4)).max(Facets::STANDARD.tolerance);
        Self { step: step / resolution, radius, near: Facets { tolerance } }
    }
}
