//! The definitions that the page knows, and the one in use.

use std::collections::BTreeMap;
use std::sync::Arc;

use leptos::prelude::*;

use super::browser;
use super::notices::Notices;
use super::persist::persisted;
use super::service::Service;
use crate::definition::{LoadError, Options, Protocol, builtin};
use crate::text::{Text, excerpt, unknown_name};

/// Stands for "no protocol" in the address and in storage.
pub const NONE: &str = "none";

#[derive(Clone, Copy)]
pub struct Protocols {
    /// With no protocol chosen, this has no shapes and an empty id.
    pub current: RwSignal<Arc<Protocol>>,
    /// Changes only when another protocol is chosen, not with an option or an edit.
    pub id: Memo<String>,
    /// The user's own definitions: source by id. None has a built-in's id.
    pub saved: RwSignal<BTreeMap<String, String>>,
    options: RwSignal<BTreeMap<String, Options>>,
    /// The id that the page's address asked for.
    pub asked_for: StoredValue<Option<String>>,
}

impl Service for Protocols {
    fn start() -> Self {
        let current = RwSignal::new(Arc::<Protocol>::default());
        let id = Memo::new(move |_| {
            current.with(|protocol| if protocol.id.is_empty() { NONE.into() } else { protocol.id.clone() })
        });
        let asked_for = browser::address().and_then(|url| url.search_params().get("protocol"));
        let this = Self {
            current,
            id,
            saved: persisted("definitions"),
            options: persisted("options"),
            asked_for: StoredValue::new(asked_for.clone()),
        };
        let last: RwSignal<Option<String>> = persisted("protocol");
        let is_chosen = asked_for.is_some_and(|id| Notices::get().report(this.select(&id)).is_some())
            || last.get_untracked().is_some_and(|id| this.select(&id).is_ok());
        if !is_chosen {
            Notices::get().report(this.select(builtin::ALL[0].0));
        }
        Effect::new(move || {
            // A draft or a link's definition has no id that a reload could find.
            let known = Some(id.get()).filter(|id| id == NONE || this.source(id).is_some());
            browser::change_address(|url| match &known {
                Some(id) => url.search_params().set("protocol", id),
                None => url.search_params().delete("protocol"),
            });
            known.into_iter().for_each(|id| last.set(Some(id)));
        });
        this
    }
}

impl Protocols {
    /// The built-ins, then the user's.
    pub fn ids(self) -> Vec<String> {
        let saved = self.saved.with(|saved| {
            saved.keys().filter(|id| builtin::source(id).is_none()).cloned().collect::<Vec<_>>()
        });
        builtin::ALL.iter().map(|(id, _)| (*id).to_owned()).chain(saved).collect()
    }

    pub fn source(self, id: &str) -> Option<String> {
        builtin::source(id).map(str::to_owned).or_else(|| self.saved.with(|saved| saved.get(id).cloned()))
    }

    /// A known definition, with the options that the user last gave it.
    pub fn load(self, id: &str) -> Result<Protocol, Text> {
        let unknown = || unknown_name(&text!("protocol", "协议"), id, self.ids().iter().map(String::as_str));
        let source = self.source(id).ok_or_else(unknown)?;
        let options = self.options.with_untracked(|options| options.get(id).cloned()).unwrap_or_default();
        load_leniently(&source, &options).map_err(|error| {
            let id = excerpt(id);
            text!("`{id}` does not load: {cause}", "无法加载 `{id}`：{cause}", cause = error.text())
        })
    }

    pub fn select(self, id: &str) -> Result<(), Text> {
        self.put_in_use(if id == NONE { Protocol::default() } else { untrack(|| self.load(id))? });
        Ok(())
    }

    /// Also for a definition that is not saved: a draft, a link's, or a stored capture's.
    pub fn put_in_use(self, protocol: Protocol) {
        if self.current.with_untracked(|current| {
            current.source != protocol.source || current.options != protocol.options
        }) {
            self.current.set(Arc::new(protocol));
        }
    }

    pub fn set_option(self, key: &str, value: &str) -> Result<(), Text> {
        let current = self.current.get_untracked();
        let mut options = current.chosen_options();
        options.insert(key.to_owned(), value.trim().to_owned());
        self.put_in_use(Protocol::load(&current.source, &options).map_err(|error| error.text())?);
        self.options.update(|all| drop(all.insert(current.id.clone(), options)));
        Ok(())
    }
}

/// Options remembered for an earlier version of a definition must not keep it from loading.
pub fn load_leniently(source: &str, options: &Options) -> Result<Protocol, LoadError> {
    match Protocol::load(source, options) {
        Err(LoadError::Option(_)) => Protocol::load(source, &Options::new()),
        loaded => loaded,
    }
}
