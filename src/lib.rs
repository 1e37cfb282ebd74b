#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]
#![warn(missing_docs, missing_debug_implementations)]

pub mod assembly;
pub mod ball;
mod error;
pub mod geometry;
pub mod io;
pub mod kernel;
pub mod mesh;
pub mod quadrature;
mod simd;
#[cfg(feature = "solve")]
mod solve;
pub mod space;
#[cfg(feature = "testing")]
pub mod testing;
mod value;

pub use assembly::{Assembler, System};
pub use error::{Error, Result, Warning};
#[cfg(feature = "solve")]
pub use faer;
pub use geometry::Point;
pub use mesh::Mesh;
pub use nalgebra;
pub use simd::{LANES, Lanes};
#[cfg(feature = "solve")]
pub use solve::solve;
pub use space::Space;
pub use sprs;
pub use value::Value;

/// What most programs need.
pub mod prelude {
    pub use nalgebra::DVector;

    #[cfg(feature = "solve")]
    pub use crate::solve;
    pub use crate::{
        Error,
        assembly::{Assembler, Operator, System},
        ball::{
            ApproxBall, ApproxCaps, Barycenter, BarycenterWith, Ellipse, ExactCaps, NoCaps, Overlap, Polygon,
            Shifted,
        },
        geometry::{Kept, Matrix, Piece, Point, Simplex, Vector},
        io::{Vtu, gmsh, matrix_market},
        kernel::{
            Bond, BondBased, ByRegion, Constant, FromFn, Gaussian, Kernel, Parabolic, PowerLaw, Radial,
            Structure,
        },
        mesh::{Grid, Mesh, Role, Selection},
        quadrature::{Gauss, Matched, Paper},
        space::{Csr, Dirichlet, Field, Space},
    };

    /// A position on a line.
    pub type Point1 = Point<1>;
    /// A position in the plane.
    pub type Point2 = Point<2>;
    /// A position in space.
    pub type Point3 = Point<3>;
}
