//! Hardware safety analysis (ISO 26262) as text files.
//!
//! Load a [`Model`], set its parameters, evaluate it, and read the results:
//!
//! ```
//! let mut model = sncv::Model::from_text(
//!     "param rate = 100 FIT
//!      ecc = Coverage(BasicEvent(rate), dc: 99%, latent_dc: 95%)
//!      goal = ASIL(residual: ecc.residual, latent: ecc.latent)",
//! );
//! let evaluation = model.set("rate", "500 FIT").evaluate()?;
//!
//! assert_eq!(evaluation.goals()[0].level, sncv::Level::D);
//! assert!((evaluation.number("ecc.residual", "FIT")? - 5.0).abs() < 1e-9);
//! # Ok::<(), sncv::Error>(())
//! ```
//!
//! To give models a new kind of node, implement [`Block`] and pass it to [`Model::register`].
//!
//! The library installs no signal handler and no panic hook. This has two effects on a program that
//! uses it. The command of an `External` block runs in a process group of its own, so a signal that
//! ends your program does not end that command. And a damaged Excel file can reach your panic hook
//! before it comes back as an ordinary error.

#![warn(missing_docs)]

mod analysis;
mod api;
mod blocks;
mod cli;
mod eval;
mod exchange;
mod formats;
#[doc(hidden)]
pub mod internals;
mod lsp;
mod math;
mod model;
mod process;
mod render;
mod sim;
mod source;
mod syntax;
mod units;
mod value;

pub use api::{Error, Evaluation, Model};
pub use blocks::{Block, BlockError, Description, Inputs, Outputs};
pub use eval::Goal;
pub use render::Problem;
pub use value::Level;
