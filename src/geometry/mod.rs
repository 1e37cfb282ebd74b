//! Simplices, their cuts by a ball, and moments. Nothing here knows of a mesh.

mod angles;
pub(crate) mod barrier;
pub(crate) mod cap;
pub(crate) mod coords;
pub(crate) mod disc;
pub(crate) mod distance;
pub(crate) mod gap;
pub(crate) mod hull;
pub(crate) mod inscribed;
pub(crate) mod moments;
pub(crate) mod piece;
mod points;
pub(crate) mod rim;
mod simplex;
pub(crate) mod sphere;

pub use moments::Moments;
pub use piece::{Cap, Kept, Piece};
pub(crate) use points::{
    FACTORIAL, SLACK, along_first_axis, bisect, edges, in_space, mean, radius, resized, sphere_area,
};
pub use points::{Matrix, Point, Vector};
pub use simplex::Simplex;
