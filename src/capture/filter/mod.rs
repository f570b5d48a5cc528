//! Chooses rows by an expression such as `message == status and voltage < 48`. `docs/filter.md` is
//! the language's reference.

mod changes;
mod compare;
mod condition;
mod lex;
mod memo;
mod parse;
mod pattern;
mod suggest;
mod terms;

use std::ops::Range;

pub use compare::{Difference, compare};
pub use suggest::{Completion, Completions, both, by_node, complete};

use super::locator::{Locator, Subject};
use super::row::{Requests, RowRef};
use crate::definition::Protocol;
use crate::line::{Direction, MILLISECOND};
use crate::text::{Place, Text};
use changes::Changes;
use condition::{Condition, LANGUAGES};
use memo::Memo;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
pub struct FilterError {
    /// In bytes of the expression.
    pub at: Range<usize>,
    pub cause: Text,
}

impl FilterError {
    pub fn text(&self, expression: &str) -> Text {
        let column = Place::of(expression, self.at.start).column;
        text!("column {column}: {cause}", "第 {column} 列：{cause}", cause = self.cause)
    }
}

/// Made for one protocol. `changed` remembers rows, so show a filter each row once and in order,
/// and start over with a clone of a fresh one.
#[derive(Clone, Debug)]
pub struct Filter(Test);

#[derive(Clone, Debug)]
enum Test {
    All(Vec<Test>),
    Any(Vec<Test>),
    Not(Box<Test>),
    /// Whether each binding's message is among those named.
    Message(Vec<bool>),
    Status(Vec<&'static str>),
    Direction(Vec<Option<Direction>>),
    Size(Condition),
    Latency(Condition),
    Bytes(pattern::Pattern),
    /// As it would be on the line in each encoding, and as it was typed.
    Text(Vec<Vec<u8>>, String),
    Field(Locator, Condition, Memo<bool>),
    Changed(Changes),
}

impl Filter {
    /// An empty expression lets every row through.
    pub fn parse(expression: &str, protocol: &Protocol) -> Result<Self, FilterError> {
        parse::Parser::new(expression, protocol)?.whole().map(Self)
    }

    pub fn matches(&mut self, protocol: &Protocol, row: &RowRef, requests: Requests) -> bool {
        self.holds(&Subject::new(protocol, *row, &|index| requests(index)))
    }

    pub(super) fn holds(&mut self, subject: &Subject) -> bool {
        self.0.holds(subject)
    }
}

/// In any case of ASCII letters.
fn contains(bytes: &[u8], part: &[u8]) -> bool {
    part.is_empty() || bytes.windows(part.len()).any(|window| window.eq_ignore_ascii_case(part))
}

impl Test {
    fn holds(&mut self, subject: &Subject) -> bool {
        let (row, bytes) = (subject.row.row, subject.row.bytes());
        match self {
            Self::All(tests) => tests.iter_mut().all(|test| test.holds(subject)),
            Self::Any(tests) => tests.iter_mut().any(|test| test.holds(subject)),
            Self::Not(test) => !test.holds(subject),
            Self::Message(bindings) => {
                let named = row.verdict().filter(|verdict| verdict.message_name(subject.protocol).is_some());
                named.and_then(|verdict| bindings.get(usize::from(verdict.binding?))) == Some(&true)
            }
            Self::Status(names) => names.contains(&row.status_name()),
            Self::Direction(directions) => row.verdict().is_some() && directions.contains(&row.direction),
            Self::Size(condition) => row.verdict().is_some() && condition.holds_for(bytes.len() as f64),
            Self::Latency(condition) => {
                row.latency().is_some_and(|latency| condition.holds_for(latency as f64 / MILLISECOND as f64))
            }
            Self::Bytes(pattern) => row.verdict().is_some() && pattern.matches(bytes),
            Self::Text(encoded, typed) => match subject.row.line_event().map(|event| event.text()) {
                Some(words) => LANGUAGES
                    .iter()
                    .any(|language| contains(words.get(*language).as_bytes(), typed.as_bytes())),
                None => encoded.iter().any(|part| contains(bytes, part)),
            },
            Self::Field(locator, condition, memo) if locator.must_decode(subject) => {
                memo.get(subject, || condition.holds(locator, subject))
            }
            Self::Field(locator, condition, _) => condition.holds(locator, subject),
            Self::Changed(changes) => changes.is_news(subject),
        }
    }
}
