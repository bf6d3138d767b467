//! Exact fault tree analysis on binary decision diagrams.
//!
//! A [`Tree`] is simplified, cut into independent modules, and each module becomes a diagram.
//! The resulting [`Diagram`] holds the logic only, so one serves any number of evaluations.

mod bdd;
mod compile;
mod cut_sets;
mod diagram;
mod gates;
mod importance;

mod order;
mod simplify;
mod store;
#[cfg(test)]
mod tests;

pub(crate) use diagram::{Diagram, Evaluation};
pub(crate) use gates::{Edge, Tree};

pub(crate) use store::TooLarge;
