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
        let mut found = None;
        find(TypeId::of::<Self>(), &mut |service| found = service.downcast_ref().copied());
        found.unwrap_or_else(start)
    }
}

fn find(id: TypeId, take: &mut dyn FnMut(&dyn Any)) {
    STARTED.with_borrow(|started| {
        started.iter().filter(|(own, _)| *own == id).take(1).for_each(|(_, service)| take(&**service));
    });
}

fn start<S: Service>() -> S {
    let mut service = None;
    outside_views(&mut || service = Some(S::start()));
    let service = service.expect("the work was done");
    STARTED.with_borrow_mut(|started| started.push((TypeId::of::<S>(), Box::new(service))));
    service
}

/// The signals and effects that `work` makes last as long as the page.
pub fn outside_views(work: &mut dyn FnMut()) {
    let outer = Owner::current();
    OWNER.with(|owner| owner.with(|| untrack(work)));
    outer.inspect(Owner::set);
}
