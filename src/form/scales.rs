//! What a system remembers of its form.

/// What loads and a preconditioner need to know of the operator.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "solve"), expect(dead_code))]
pub(crate) struct Scales {
    /// On longer waves the operator is a diffusion.
    pub horizon: f64,
    pub singularity: Option<f64>,
    /// The diffusion's κ, where the matrix cannot show it.
    pub diffusivity: Option<f64>,
    /// The multiple of the mass matrix that is added to the form.
    pub shift: f64,
    pub is_symmetric: bool,
    /// Whether the matrix is the transpose of the usual one.
    pub is_pointwise: bool,
    /// Whether the unknown is a displacement, whose loads have moments.
    pub is_displacement: bool,
    /// How deep under a surface the bonds take up a load on it.
    pub load_depth: f64,
}
