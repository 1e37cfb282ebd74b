//! Approximate balls: which part of an inner cell interacts with a point.
//!
//! | recipe | type | what it keeps of a cell |
//! | --- | --- | --- |
//! | exactcaps | [`ExactCaps`], the default | its part of the ball |
//! | approxcaps | [`ApproxCaps`] | the inscribed polytope, with more vertices on the sphere |
//! | nocaps | [`NoCaps`] | the inscribed polytope |
//! | barycenter | [`Barycenter`] | all of it, if its barycenter is in the ball |
//! | overlap | [`Overlap`] | all of it, if it meets the ball |
//! | shifted+B | [`Shifted`] | what B keeps, for the ball about the outer cell's barycenter |
//! | barycenter+B | [`BarycenterWith`] | all of it, while B cuts the outer cell |
//! | | [`Polygon`], [`Ellipse`] | its part of another neighbourhood, in 2D |
//! | | [`GlobalRule`] | the points of one rule over the whole ball that fall in it, in 2D |

mod approx_ball;
mod batch;
mod caps;
mod ellipse;
mod global_rule;
mod placed;
mod polygon;
mod whole_cells;

pub use approx_ball::{ApproxBall, Placement};
pub use batch::Batch;
pub use caps::{ApproxCaps, ExactCaps, NoCaps};
pub use ellipse::Ellipse;
pub use global_rule::GlobalRule;
pub use placed::{BarycenterWith, Shifted};
pub use polygon::Polygon;
pub use whole_cells::{Barycenter, Overlap};
