//! The cell assembler: a sum over ordered pairs of cells.
//!
//! Expanding the form gives A = L − C − Cᵀ. A cell's own terms L have both factors on it, and the cross
//! terms C have one on each cell of a pair. All of it follows from the inner integrals
//! Mₐᵦ(x) = ∫ γ φₐ(y) φᵦ(y) dy over what the ball keeps, since the basis functions sum to one.
//!
//! The outer points x lie across the vector lanes. `prepare` makes the plan, `assemble` goes through the patches,
//! and `patch` through the steps on one of them.

mod assemble;
mod bonds;
mod cell;
mod check;
mod closed_form;
mod congruent;
mod cross;
mod cut;
mod inner;
mod outer;
mod own_terms;
mod pairs;
mod patch;
mod pieces;
mod plan;
mod prepare;
mod recipe;
mod rehearsal;
mod screen;
mod sight;
mod singular;
mod sums;
mod whole;

pub use recipe::Cells;
