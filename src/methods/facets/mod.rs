//! The facet assembler: A = κ S − Jᵀ W J.
//!
//! S is the ordinary stiffness matrix, J holds the jumps of the normal derivatives across facets, and
//! W the integrals of G(|x − y|) over pairs of facets. `docs/facets.md` has the derivation.

mod assemble;
mod face;
mod green;
mod jump;
mod pairs;
mod rule_choice;
mod settings;
mod table;

pub use settings::Facets;
