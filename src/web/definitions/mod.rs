//! The user's own definitions: the editor, links, inference and detection.

mod detection;
mod editor;
mod inference;
mod link;
mod pane;
mod review;
mod source;
mod source_box;

pub use detection::Candidates;
pub use pane::{DefinitionsButton, is_editing, pane, toggle_editor};
pub use source::{names, short_name};

use super::service::Service;

pub fn start() {
    editor::Editor::get();
    link::start();
    detection::start();
}
