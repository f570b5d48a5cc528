//! Plays a capture back: one side with its timing, or its replies as a responder's rules.

mod player;
mod rules;

pub use player::Player;
pub use rules::{MOST_RULES, RuleLearner};
