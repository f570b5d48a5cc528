//! The dialogs that the first view's buttons open. Each exists once, outside any form or toolbar.

use leptos::prelude::*;

use super::connection::PortDialog;
use super::deferred;
use super::log::PasteDialog;
use super::protocol_picker::OptionsDialog;
use super::recorder::CapturesDialog;
use super::sequences::NamingDialog;
use super::service::Service;
use super::transfer::{ExportDialog, ImportDialog};
use super::workspace::WorkspaceDialog;

/// Whether each is open.
#[derive(Clone, Copy, Default)]
pub struct Dialogs {
    pub captures: RwSignal<bool>,
    pub export: RwSignal<bool>,
    pub options: RwSignal<bool>,
    pub paste: RwSignal<bool>,
    pub port: RwSignal<bool>,
    pub workspace: RwSignal<bool>,
}

impl Service for Dialogs {
    fn start() -> Self {
        Self::default()
    }
}

pub fn open(dialog: RwSignal<bool>) {
    deferred::run(move |_| dialog.set(true));
}

pub fn all() -> AnyView {
    view! {
        <CapturesDialog />
        <ExportDialog />
        <ImportDialog />
        <NamingDialog />
        <OptionsDialog />
        <PasteDialog />
        <PortDialog />
        <WorkspaceDialog />
    }
    .into_any()
}
