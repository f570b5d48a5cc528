//! The filter above the log.

mod bar;
mod completion;
mod search;

use leptos::prelude::*;

pub use bar::FilterBar;
pub use search::{check, start};

use super::deferred;
use super::service::Service;
use crate::capture::filter::{FilterError, both};

#[derive(Clone, Copy)]
pub struct Filtering {
    typed: RwSignal<String>,
    error: Memo<Option<FilterError>>,
    only_changed: RwSignal<bool>,
    /// What was last typed with no error, if it fits the protocol.
    pub valid: Memo<String>,
    /// The expression that the log's rows pass. It is empty when all do.
    pub applied: Memo<String>,
    is_searching: RwSignal<bool>,
}

impl Service for Filtering {
    fn start() -> Self {
        let (typed, only_changed) = (RwSignal::new(String::new()), RwSignal::new(false));
        let check = |expression: &str| match expression {
            "" => None,
            _ => (deferred::wanted()?.check_filter)(expression),
        };
        let error = Memo::new(move |_| check(&typed.read()));
        let valid = Memo::new(move |before: Option<&String>| match error.get() {
            None => typed.read().trim().to_owned(),
            Some(_) => before.filter(|before| check(before).is_none()).cloned().unwrap_or_default(),
        });
        let applied =
            Memo::new(move |_| both(&valid.read(), if only_changed.get() { "changed" } else { "" }));
        Self { typed, error, only_changed, valid, applied, is_searching: RwSignal::new(false) }
    }
}

impl Filtering {
    /// Adds a test to those that the rows must pass.
    pub fn narrow(self, test: &str) {
        let valid = self.valid.get_untracked();
        let has_it = valid == test || valid.ends_with(&format!(" and {test}")) && !valid.contains(" or ");
        self.typed.set(if has_it { valid } else { both(&valid, test) });
    }
}
