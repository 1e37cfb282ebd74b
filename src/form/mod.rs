//! The bilinear form, as a sum of terms.
//!
//! | step | type | holds |
//! | --- | --- | --- |
//! | what was asked for | [`Problem`] | the kernel, the ball, the further [`Term`]s, the mesh and the [`Options`] |
//! | what will be integrated | [`Form`] | the same, with a finite horizon: the rest of a kernel with none is one more term |
//! | on which functions | [`Discretisation`] | the numbering with its constraints, and the wanted rows |
//! | what will be stored | [`Summands`] | the bonds, and what the terms have worked out |
//!
//! A storage sees only the summands, so it need not know which terms there are.

mod bilinear;
mod discretisation;
mod no_horizon;
mod options;
mod outside;
mod problem;
mod scales;
mod summands;
mod term;

pub(crate) use bilinear::Form;
pub(crate) use discretisation::Discretisation;
pub(crate) use options::{Options, RowShare};
pub(crate) use outside::OutsideData;
pub(crate) use problem::Problem;
pub(crate) use scales::Scales;
pub(crate) use summands::{CellMatrices, Summands};
pub(crate) use term::{Term, Terms};
