//! Plots of fields over time.

mod chart;
mod tab;
mod trace;

use std::rc::Rc;

use leptos::prelude::*;

pub use tab::Plots;

use self::trace::{Source, Trace};
use super::filter::Filtering;
use super::protocols::Protocols;
use super::recorder::Recorder;
use super::service::Service;
use crate::text::Text;

/// As many as the style sheet has colours for.
const MOST_TRACES: usize = 8;

/// The traces go on gathering while their tab is hidden, so that it need not read the past again.
#[derive(Clone, Copy)]
pub struct Plotting {
    traces: RwSignal<Vec<Rc<Trace>>, LocalStorage>,
    zoom: RwSignal<Option<(f64, f64)>>,
    /// How many of the latest seconds are shown when not zoomed. 0 is all.
    latest_seconds: RwSignal<u32>,
    is_large: RwSignal<bool>,
    /// Some trace has points that are not drawn yet.
    is_stale: StoredValue<bool>,
}

impl Service for Plotting {
    fn start() -> Self {
        let this = Self {
            traces: RwSignal::new_local(Vec::new()),
            zoom: RwSignal::new(None),
            latest_seconds: RwSignal::new(0),
            is_large: RwSignal::new(false),
            is_stale: StoredValue::new(false),
        };
        Effect::new(move || {
            Recorder::get().generation.track();
            let protocol = Protocols::get().current.get();
            this.traces.update(|traces| traces.retain(|trace| trace.source.series(&protocol).is_ok()));
            this.zoom.set(None);
        });
        Effect::new(move || {
            let zoom = this.zoom.get();
            this.traces.read().iter().for_each(|trace| trace.look_closer(zoom));
        });
        this
    }
}

impl Plotting {
    /// Plots a field of the rows that pass the log's present filter.
    pub fn add(self, message: &str, path: &str) -> Result<(), Text> {
        let filter = Filtering::get().valid.get_untracked();
        let (source, traces) =
            (Source { message: message.into(), path: path.into(), filter }, self.traces.get_untracked());
        if traces.iter().any(|trace| trace.source == source) {
            return Ok(());
        }
        let colour = (0..MOST_TRACES)
            .find(|&colour| traces.iter().all(|trace| trace.colour != colour))
            .ok_or_else(|| {
                text!(
                    "A plot has {MOST_TRACES} series at most. Remove one first.",
                    "最多绘制 {MOST_TRACES} 条曲线，请先移除一条。"
                )
            })?;
        let trace = Rc::new(Trace::start(source, colour)?);
        self.traces.update(|traces| traces.push(trace));
        Ok(())
    }
}
