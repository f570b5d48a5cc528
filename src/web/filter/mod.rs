//! The filter above the log.

mod bar;
mod completion;

use leptos::prelude::*;

pub use bar::FilterBar;

use super::clock;
use super::log::Log;
use super::protocols::Protocols;
use super::recorder::{Follower, Following, Recorder};
use super::service::Service;
use crate::capture::filter::{Filter, FilterError, both};
use crate::capture::{Capture, RowRef};
use crate::line::{MILLISECOND, Time};

/// How often a long search shows what it has found. Each time costs a redraw of the log.
const SHOW_EVERY: Time = 100 * MILLISECOND;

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
        let check = |expression: &str| Filter::parse(expression, &Protocols::get().current.read()).err();
        // An expression at a limit can pass it once `changed` is added, whether now or later.
        let check = move |expression: &str| {
            check(expression).or_else(|| {
                check(&both(expression.trim(), "changed")).map(|error| FilterError { at: 0..0, ..error })
            })
        };
        let error = Memo::new(move |_| check(&typed.read()));
        let valid = Memo::new(move |before: Option<&String>| match error.get() {
            None => typed.read().trim().to_owned(),
            Some(_) => before.filter(|before| check(before).is_none()).cloned().unwrap_or_default(),
        });
        let applied =
            Memo::new(move |_| both(&valid.read(), if only_changed.get() { "changed" } else { "" }));
        let is_searching = RwSignal::new(false);
        Effect::new(move |_: Option<Option<Following>>| {
            let expression = applied.get();
            if expression.is_empty() {
                Log::get().set_filtered(false);
                return None;
            }
            Some(Recorder::get().follow(Search { expression, filter: None, found: Vec::new(), shown: 0 }))
        });
        Self { typed, error, only_changed, valid, applied, is_searching }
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

struct Search {
    expression: String,
    filter: Option<Filter>,
    found: Vec<u32>,
    shown: Time,
}

impl Follower for Search {
    fn restart(&mut self, capture: &Capture) {
        self.filter = Filter::parse(&self.expression, capture.protocol()).ok();
        self.found.clear();
        Log::get().set_filtered(true);
    }

    fn row(&mut self, capture: &Capture, row: RowRef) {
        let requests = |index| capture.row(index);
        if self.filter.as_mut().is_none_or(|filter| filter.matches(capture.protocol(), &row, &requests)) {
            self.found.push(row.index as u32);
        }
    }

    fn progress(&mut self, next: usize, total: usize) {
        let (now, is_searching) = (clock::now(), Filtering::get().is_searching);
        if next < total && now - self.shown < SHOW_EVERY {
            return;
        }
        self.shown = now;
        if !self.found.is_empty() {
            Log::get().add_matches(&std::mem::take(&mut self.found));
        }
        if is_searching.get_untracked() != (next < total) {
            is_searching.set(next < total);
        }
    }
}
