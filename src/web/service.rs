//! The page's long-lived parts. Each exists once, and outlives every component, so that closing a
//! view never closes a port or stops a recording.

use std::any::{Any, TypeId};
use std::cell::RefCell;

use leptos::prelude::*;

thread_local! {
    static OWNER: Owner = Owner::new_root(None);
    static STARTED: RefCell<Vec<(TypeId, Box<dyn Any>)>> = RefCell::default();
}

/// State that no view follows, such as a capture or a port.
pub type Local<T> = StoredValue<T, LocalStorage>;

/// A handle made of signals and [`Local`]s.
pub trait Service: Copy + 'static {
    /// Runs on first use. It may get other services, but not one that gets this one as it starts.
    fn start() -> Self;

    fn get() -> Self {
        let found = STARTED.with_borrow(|started| {
            started.iter().find(|(id, _)| *id == TypeId::of::<Self>())?.1.downcast_ref().copied()
        });
        found.unwrap_or_else(|| {
            let outer = Owner::current();
            let service = OWNER.with(|owner| owner.with(|| untrack(Self::start)));
            outer.inspect(Owner::set);
            STARTED.with_borrow_mut(|started| started.push((TypeId::of::<Self>(), Box::new(service))));
            service
        })
    }
}
