//! The record of a line. Bytes, directions, times and line events are the truth; rows are an index
//! over them that a protocol gives, and fields are decoded on demand.

mod journal;
mod record;
mod row;
mod statistics;
mod store;
mod stream;

pub use journal::{DamagedJournal, JOURNAL_VERSION};
pub use record::{Content, Record};
pub use row::{Row, RowKind, RowRef};
pub use statistics::{MessageStatistics, Statistics};
pub use store::{Capture, Unsaved};
pub use stream::Stream;
