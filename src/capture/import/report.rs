//! What an import has to say besides its records.

use super::Format;
use crate::text::Text;

const MOST_PROBLEMS: usize = 50;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    pub format: Format,
    /// The bytes of the line that were found.
    pub bytes: u64,
    /// Times are real instants, to be shown in local time. Otherwise they are what some clock
    /// read, to be shown as UTC.
    pub has_instants: bool,
    /// The first few. `problem_count` counts them all.
    pub problems: Vec<Problem>,
    pub problem_count: u64,
    /// What had to be assumed about the file as a whole.
    pub notes: Vec<Text>,
}

/// A line that was skipped, or cut short by the tool that logged it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    /// Counted from 1. In a pcapng file, the packet.
    pub line: u64,
    pub cause: Text,
}

impl Report {
    pub(super) fn new(format: Format) -> Self {
        Self {
            format,
            bytes: 0,
            has_instants: false,
            problems: Vec::new(),
            problem_count: 0,
            notes: Vec::new(),
        }
    }

    pub(super) fn add(&mut self, line: u64, cause: &dyn Fn() -> Text) {
        self.problem_count += 1;
        if self.problems.len() < MOST_PROBLEMS {
            self.problems.push(Problem { line, cause: cause() });
        }
    }

    pub(super) fn describe(&self, Problem { line, cause }: &Problem) -> Text {
        match self.format {
            Format::Pcapng => text!("packet {line}: {cause}", "第 {line} 个包：{cause}", cause = cause),
            _ => text!("line {line}: {cause}", "第 {line} 行：{cause}", cause = cause),
        }
    }

    /// All that the user should be told, one message each.
    pub fn messages(&self) -> Vec<Text> {
        let more = self.problem_count - self.problems.len() as u64;
        let more = (more > 0).then(|| text!("and {more} more like these", "另有 {more} 处类似问题"));
        let problems = self.problems.iter().map(|problem| self.describe(problem));
        self.notes.iter().cloned().chain(problems).chain(more).collect()
    }

    pub(super) fn why_empty(&self) -> Option<Text> {
        Some(text!(
            "read as {format}, the file has no data ({first}); choose another format",
            "按 {format} 读取时，文件中没有数据（{first}）；请选择其他格式",
            format = self.format.label(),
            first = self.describe(self.problems.first()?)
        ))
    }
}
