//! Starting, changing and stopping the responder.

use leptos::prelude::*;

use super::rehearsal::rehearse;
use super::simulating::is_in_page;
use super::{Station, forget, tell};
use crate::exchange::{self, Rules};
use crate::text::Text;
use crate::web::notices::Level;
use crate::web::protocols::Protocols;
use crate::web::service::Service;
use crate::web::side::{Side, SideTab};

impl Station {
    /// The rules of the protocol in use. A view can follow them.
    pub(super) fn rules(self) -> Rules {
        let protocol = Protocols::get().current.get();
        self.rules.read().get(&protocol.id).cloned().unwrap_or_else(|| Rules::default_for(&protocol))
    }

    /// Puts `added` ahead of the user's rules for the protocol in use, and shows them. A responder
    /// that was running stops, so that they can be read before they answer.
    pub fn add_rules(self, mut added: Rules) {
        untrack(|| {
            let own = self.rules.read().get(&self.protocol().id).map(|own| own.rules.clone());
            let kept: Vec<_> = own.into_iter().flatten().filter(|rule| !added.rules.contains(rule)).collect();
            added.rules.extend(kept);
            self.stop_responding();
            self.set_rules(added);
        });
        self.shows_rules.set(true);
        Side::get().show(SideTab::Device);
    }

    pub fn is_responding(self) -> bool {
        self.answered.read().is_some()
    }

    pub(super) fn start_responding(self) -> Result<(), Text> {
        let outcome = self.require_writable().and_then(|()| self.answer_by_rules());
        outcome.map_err(|cause| text!("Cannot answer. {cause}", "无法应答。{cause}", cause = cause))?;
        if !is_in_page() {
            let mut stand_in = exchange::Station::new(self.protocol());
            if stand_in.start_responding(&self.rules()).is_ok() {
                rehearse(stand_in);
            }
        }
        Ok(())
    }

    pub(super) fn stop_responding(self) {
        self.core.write_value().stop_responding();
        self.answered.set(None);
    }

    fn answer_by_rules(self) -> Result<(), Text> {
        let rules = self.rules();
        self.core.write_value().start_responding(&rules).map_err(|error| error.text())?;
        self.answered.set(Some(rules));
        Ok(())
    }

    /// The default rules answer every request, whatever its address, so they wait to be started.
    pub(super) fn reset_rules(self) {
        self.stop_responding();
        forget(self.rules);
    }

    /// While a value is half typed, and its rule shows the fault, the last good rules go on answering.
    pub(super) fn set_rules(self, rules: Rules) {
        self.rules.write().insert(self.protocol().id.clone(), rules);
        if self.is_responding() && self.answer_by_rules().is_err() {
            self.answered.set(Some(self.rules()));
        }
    }

    pub(super) fn revise_responding(self) {
        if self.is_responding()
            && let Err(cause) = self.answer_by_rules()
        {
            self.stop_responding();
            tell(
                Level::Advice,
                text!("The responder has stopped: {cause}.", "应答已停止：{cause}。", cause = cause),
            );
        }
    }
}
