//! Checks expressions, and finds the rows that pass the one in use.

use leptos::prelude::*;

use super::Filtering;
use crate::capture::filter::{Filter, FilterError, both};
use crate::capture::{Capture, RowRef};
use crate::line::{MILLISECOND, Time};
use crate::web::clock;
use crate::web::log::Log;
use crate::web::protocols::Protocols;
use crate::web::recorder::{Follower, Following, Recorder};
use crate::web::service::Service;

/// How often a long search shows what it has found. Each time costs a redraw of the log.
const SHOW_EVERY: Time = 100 * MILLISECOND;

/// What is wrong with `expression` under the protocol in use. A view can follow it.
pub fn check(expression: &str) -> Option<FilterError> {
    let check = |expression: &str| Filter::parse(expression, &Protocols::get().current.read()).err();
    // An expression at a limit can pass it once `changed` is added, whether now or later.
    check(expression)
        .or_else(|| check(&both(expression.trim(), "changed")).map(|error| FilterError { at: 0..0, ..error }))
}

pub fn start() {
    let applied = Filtering::get().applied;
    Effect::new(move |_: Option<Option<Following>>| {
        let expression = applied.get();
        if expression.is_empty() {
            Log::get().set_filtered(false);
            return None;
        }
        Some(Recorder::get().follow(Search { expression, filter: None, found: Vec::new(), shown: 0 }))
    });
}

struct Search {
    expression: String,
    /// `None` for the moment between a change of protocol and that of the expression.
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
        if self.filter.as_mut().is_some_and(|filter| filter.matches(capture.protocol(), &row, &requests)) {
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
