//! The spaces, and the ways to impose data on them.

/// The finite element space of the solution.
///
/// In the continuous spaces a node is an unknown if no collar cell touches it. In the discontinuous
/// ones, every value in a cell outside the collar is an unknown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Space {
    /// Constant on each cell.
    P0,
    /// Linear on each cell, and continuous.
    #[default]
    P1,
    /// Quadratic on each cell, and continuous. In 1D and 2D.
    P2,
    /// Linear on each cell, with jumps between cells.
    DiscontinuousP1,
}

/// How the Dirichlet data g become values at the constrained nodes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dirichlet {
    /// g at each node.
    #[default]
    Interpolated,
    /// The L² projection of g on the collar.
    Projected,
}
