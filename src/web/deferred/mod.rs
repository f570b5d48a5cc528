//! The second of the page's two Wasm modules, which the first view does without.
//!
//! The build puts in it whatever can be reached only through [`Parts`]. So code of the first view
//! calls such code through this module, and never by name.

mod parts;

use std::cell::Cell;
use std::pin::Pin;

use leptos::prelude::*;
use wasm_bindgen_futures::spawn_local;

pub use parts::{PARTS, Parts};

use super::notices::{Level, Notice, Notices};
use super::protocols::Protocols;
use super::service::{self, Local, Service};
use super::{browser, clock, persist, recorder};

/// Loads the module. `None` if that fails.
pub type Loader = fn() -> Pin<Box<dyn Future<Output = Option<&'static Parts>>>>;

const TOPIC: &str = "loading";
/// Any of these shows that someone is about to use the page.
const SIGNS_OF_USE: [&str; 6] = ["pointermove", "pointerdown", "keydown", "input", "dragenter", "hashchange"];
/// A shorter wait is not worth a notice.
const PATIENCE_MS: f64 = 700.0;

type Action = Box<dyn FnOnce(&Parts)>;

thread_local!(static LOADER: Cell<Option<Loader>> = const { Cell::new(None) });

#[derive(Clone, Copy)]
struct Arrival {
    parts: RwSignal<Option<&'static Parts>>,
    is_loading: StoredValue<bool>,
    /// What the user asked for meanwhile.
    waiting: Local<Vec<Action>>,
}

impl Service for Arrival {
    fn start() -> Self {
        Self {
            parts: RwSignal::new(None),
            is_loading: StoredValue::new(false),
            waiting: StoredValue::new_local(Vec::new()),
        }
    }
}

impl Arrival {
    fn is_here(self) -> bool {
        self.parts.get_untracked().is_some()
    }

    fn load(self) {
        let Some(loader) = LOADER.get().filter(|_| !self.is_here() && !self.is_loading.get_value()) else {
            return;
        };
        self.is_loading.set_value(true);
        spawn_local(async move {
            if let Some(parts) = loader().await {
                service::outside_views(&mut || (parts.start)());
                // The services' effects run first, so that they are abreast of the page.
                clock::next_task().await;
                self.parts.set(Some(parts));
            }
            self.is_loading.set_value(false);
            self.conclude();
        });
    }

    fn conclude(self) {
        let waiting = std::mem::take(&mut *self.waiting.write_value());
        let Some(parts) = self.parts.get_untracked() else {
            let text = text!(
                "Part of Framewright could not be loaded. Check the network, or reload the page.",
                "Framewright 的一部分未能加载。请检查网络，或刷新页面。"
            );
            let notice = Notice::on(TOPIC, Level::Error, text);
            return Notices::get().show(notice.with_action(text!("Try again", "重试"), || run(|_| {})));
        };
        Notices::get().withdraw(TOPIC);
        waiting.into_iter().for_each(|action| action(parts));
    }

    fn run(self, action: Action) {
        if let Some(parts) = self.parts.get_untracked() {
            return untrack(|| action(parts));
        }
        self.waiting.write_value().push(action);
        self.load();
        spawn_local(async move {
            clock::sleep(PATIENCE_MS).await;
            if self.is_loading.get_value() {
                let text =
                    text!("Still loading. What you asked for follows.", "仍在加载，完成后会继续你的操作。");
                Notices::get().show(Notice::on(TOPIC, Level::Advice, text));
            }
        });
    }
}

/// Loads the module at the first sign of use, or at once if there is work to take up.
pub fn start(loader: Loader) {
    LOADER.set(Some(loader));
    let arrival = Arrival::get();
    let has_link = browser::address().is_some_and(|url| !url.hash().is_empty());
    if persist::is_stored("protocol") || has_link || Protocols::get().is_detecting.get_untracked() {
        return arrival.load();
    }
    spawn_local(async move {
        if recorder::has_database().await {
            arrival.load();
        }
    });
    // After a failure, only a request tries again.
    let is_first = StoredValue::new(true);
    for sign in SIGNS_OF_USE {
        window_event_listener_untyped(sign, move |_| {
            if std::mem::take(&mut *is_first.write_value()) {
                arrival.load();
            }
        });
    }
}

/// Does `action` now if the module is here, and otherwise when it comes.
pub fn run(action: impl FnOnce(&Parts) + 'static) {
    Arrival::get().run(Box::new(action));
}

/// The module, if it has come. A view can follow it.
pub fn here() -> Option<&'static Parts> {
    Arrival::get().parts.get()
}

/// As [`here`], and asks for the module.
pub fn wanted() -> Option<&'static Parts> {
    here().or_else(|| {
        run(|_| {});
        None
    })
}

/// A view that is empty until `parts`, which is [`here`] or [`wanted`], gives the module.
pub fn view(parts: fn() -> Option<&'static Parts>, draw: fn(&Parts) -> AnyView) -> AnyView {
    (move || parts().map_or_else(|| ().into_any(), |parts| untrack(|| draw(parts)))).into_any()
}
