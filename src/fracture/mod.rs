//! Cracks that grow: a [`Body`] of bonds that break, in dynamics or under slow loading.
//!
//! ```
//! use nonlocal_fem::{fracture::{Body, Brittle, Substance}, mesh::Hold, prelude::*};
//!
//! // A square that is held at its foot and at its head, with a cut through a third of it.
//! let mesh = Mesh::unit_grid(20, f64::INFINITY)?.with_support(|p: Point2| p.y.min(1.0 - p.y) < 1e-9, Hold::All)?;
//! let substance = Substance::new(Material::plane_stress(1e3, 0.3)?, 1.0)?.law(Brittle::new(0.01)?);
//! let mut body = Body::new(&mesh, 0.15, substance)?;
//! body.cut(&[Point2::new(0.0, 0.52), Point2::new(0.33, 0.52)])?;
//!
//! // The head rises, and the crack runs across the other two thirds. Each unit of its length takes the toughness.
//! body.settle_with(|p| Vector::<2>::new(0.0, 0.01 * p.y))?;
//! assert!((body.energy().dissipated / (0.67 * 0.01) - 1.0).abs() < 0.25);
//! # Ok::<(), Error>(())
//! ```
//!
//! The form is that of the assembler's solid, with the nodes as the points of its quadrature (Jha, Diehl and Lipton,
//! Nodal finite element approximation of peridynamics, 2025). So the bonds are a list, and each has a state.

mod balance;
mod body;
mod brittle;
mod builder;
mod conditions;
mod cut;
mod dynamics;
mod failure;
mod law;
mod lbfgs;
mod linking;
mod loads;
mod loose_parts;
mod network;
mod readings;
mod relaxation;
mod settle;
mod sight;
mod sites;
mod softening;
mod springs;
mod state;
mod substance;
mod supports;
mod walls;

pub use body::Body;
pub use brittle::Brittle;
pub use builder::BodyBuilder;
pub use law::{BondLaw, Stretched};
pub use loads::Load;
pub use readings::Energy;
pub use softening::Softening;
pub use state::State;
pub use substance::Substance;
