//! Saved frames, and sequences that send them, wait for replies and check their fields.

mod program;
mod report;
mod runner;
mod saved;

pub use program::{Action, Program, Sequence, Step, StepError};
pub use report::{Outcome, Report};
pub use runner::Runner;
pub use saved::{SavedFrame, Shelf, free_name};
