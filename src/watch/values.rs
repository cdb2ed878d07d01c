//! What the wanted controls of one camera were last seen to hold. Pure.

use std::collections::BTreeMap;

use super::scheduler::Event;
use crate::control::{Control, Id, State, Value};
use crate::profile::Reapply;
use crate::reconcile::{Item, Outcome};

#[derive(Debug, Default)]
pub struct KnownValues(BTreeMap<Id, Known>);

#[derive(Debug)]
struct Known {
    control: Control,
    wanted: Value,
    is_enforced: bool,
    last_seen: Option<Value>,
}

impl KnownValues {
    /// `is_complete` if the run was about every control.
    pub fn learn(&mut self, items: &[Item], is_complete: bool) {
        if is_complete {
            self.0.retain(|id, _| items.iter().any(|item| item.control.id == *id));
        }
        for item in items.iter().filter(|item| !matches!(item.outcome, Outcome::Skipped(_))) {
            let Some(wanted) = item.wanted.clone().filter(|_| item.control.id.is_v4l2()) else {
                continue;
            };
            let known = Known {
                control: item.control.clone(),
                is_enforced: item.setting.policy.reapply == Reapply::Always,
                last_seen: item.after.clone().or(item.before.clone()).or(Some(wanted.clone())),
                wanted,
            };
            self.0.insert(item.control.id, known);
        }
    }

    pub fn ids(&self) -> impl Iterator<Item = Id> {
        self.0.keys().copied()
    }

    /// The controls for which a write matters that came before the probe was open.
    pub fn worth_reading(&self) -> Vec<&Control> {
        let matters = |known: &&Known| {
            known.control.is_readable()
                && (known.is_enforced || known.control.default.as_ref() == Some(&known.wanted))
        };
        self.0.values().filter(matters).map(|known| &known.control).collect()
    }

    /// An event for each value that is not as it was last seen.
    pub fn compare(&mut self, read: State) -> Vec<Event> {
        let is_news = |(id, value): &(Id, Value)| {
            let known = self.0.get(id);
            known.is_some_and(|k| {
                k.control.is_plausible(value) && k.last_seen.as_ref() != Some(value)
            })
        };
        let news: Vec<_> = read.into_iter().filter(is_news).collect();
        news.into_iter().filter_map(|(id, value)| self.note(id, value)).collect()
    }

    /// A control event carries no payload, so one for a compound can be our own only during a run.
    pub fn note_event(&mut self, id: Id, number: i64, is_running: bool) -> Option<Event> {
        let wanted = &self.0.get(&id)?.wanted;
        let is_own = wanted.as_int().is_none() && is_running;
        self.note(id, if is_own { wanted.clone() } else { Value::Int(number) })
    }

    fn note(&mut self, id: Id, value: Value) -> Option<Event> {
        let known = self.0.get_mut(&id)?;
        let is_wanted = value == known.wanted;
        known.last_seen = Some(value);
        Some(Event::Written { id, is_wanted, is_enforced: known.is_enforced })
    }
}
