//! Decides what becomes of each item, and in which stage. Pure.

use super::catalog::Catalog;
use super::{Item, Options, Outcome, Writes};
use crate::control::{Control, Flags, Id, Misfit, State, Value, modes};
use crate::text::Fault;

/// Each stage can change what the later ones may be, so the device is asked again between them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    Input,
    Format,
    Modes,
    Values,
    /// Last, since they cannot be taken back.
    Irreversible,
}

impl Stage {
    pub const ALL: [Self; 5] =
        [Self::Input, Self::Format, Self::Modes, Self::Values, Self::Irreversible];

    pub fn of(control: &Control) -> Self {
        match control.id {
            Id::INPUT => Self::Input,
            id if id.class() == Id::VIDEO_CLASS => Self::Format,
            _ if control.is_action() || !control.is_readable() => Self::Irreversible,
            // A mode that is itself locked must wait for the one that unlocks it.
            _ if modes::is_mode(control) && !control.flags.contains(Flags::INACTIVE) => Self::Modes,
            _ => Self::Values,
        }
    }
}

/// What is known of the device at this point of a run.
pub struct Situation<'a> {
    pub catalog: &'a Catalog,
    pub state: &'a State,
    pub options: Options,
    /// What was left alone in the stages before this one stays so.
    pub stage: Stage,
}

/// Decides every item that is still open, the earlier stages first.
pub fn decide(items: &mut [Item], situation: &Situation<'_>) {
    items.sort_by_key(|item| (Stage::of(&item.control), item.control.id));
    for index in 0..items.len() {
        let item = &items[index];
        let is_past =
            item.outcome == Outcome::Unchanged && Stage::of(&item.control) < situation.stage;
        if item.is_open() && !is_past {
            let (earlier, rest) = items.split_at_mut(index);
            decide_one(&mut rest[0], earlier, situation);
        }
    }
}

fn decide_one(item: &mut Item, earlier: &[Item], situation: &Situation<'_>) {
    let control = &item.control;
    let unsettled = earlier.iter().find(|other| {
        modes::reshapes(other.control.id, control.id)
            && other.outcome == Outcome::Pending
            && other.differs()
    });
    (item.wanted, item.remark) = match (control.interpret(&item.setting.literal), unsettled) {
        (Ok((value, remark)), _) => (Some(value), remark),
        (Err(Misfit::Range(_)), Some(cause)) => {
            let (name, cause) = (control.name(), cause.control.name());
            (
                None,
                Some(Fault::new(format!(
                    "{name} is outside its present range, and is judged once {cause} is written"
                ))),
            )
        }
        (Err(misfit), _) => {
            (item.outcome, item.remark) = (Outcome::Invalid(misfit.into_fault()), None);
            return;
        }
    };
    let writes = situation.options.writes;
    item.outcome = match obstacle(control, earlier, situation) {
        Some(outcome) => outcome,
        None if !control.is_readable() && writes == Writes::Differing => Outcome::Unknown,
        None if writes == Writes::All || item.differs() || !control.is_readable() => {
            Outcome::Pending
        }
        None => Outcome::Unchanged,
    };
}

/// What keeps a value from having an effect, once the earlier items are written.
fn obstacle(control: &Control, earlier: &[Item], situation: &Situation<'_>) -> Option<Outcome> {
    let name = control.name();
    let blocked = |fault| match situation.options.pass_over_inactive {
        true => Outcome::PassedOver(fault),
        false => Outcome::Blocked(fault),
    };
    let (mut own_modes, mut has_gate, mut blocker) = (Vec::new(), false, None);
    for gate in modes::gates_of(control.id) {
        has_gate |= situation.catalog.failed.contains_key(&gate.mode());
        let Some(mode) = situation.catalog.controls.get(&gate.mode()) else { continue };
        has_gate = true;
        let no_effect = |value| {
            Fault::new(format!(
                "{name} has no effect while {} is {}",
                mode.name(),
                mode.show(value)
            ))
        };
        let named = earlier.iter().find(|item| item.control.id == mode.id);
        match (named.and_then(Item::expected), situation.state.get(&mode.id)) {
            (Some(value), _) if gate.blocks(value) => {
                return Some(Outcome::PassedOver(no_effect(value)));
            }
            (Some(_), _) => own_modes.extend(named),
            (None, Some(value)) if gate.blocks(value) && named.is_some() => {
                blocker = Some(no_effect(value))
            }
            (None, Some(value)) if gate.blocks(value) => {
                blocker = Some(no_effect(value).help(line_to_add(mode, gate)))
            }
            (None, _) => {}
        }
    }
    if blocker.is_some() || !control.flags.contains(Flags::INACTIVE) {
        return blocker.map(blocked);
    }

    // The driver calls it inactive, and our table does not say why.
    if !has_gate {
        let may_be_why = |item: &&Item| {
            item.expected().is_some()
                && (item.control.id == Id::INPUT || item.control.flags.contains(Flags::UPDATE))
        };
        own_modes.extend(earlier.iter().filter(may_be_why));
    }
    let inactive = Fault::new(format!("{name} is inactive in this mode of the device"));
    let help = "add the input or the mode that makes it active; \
        `v4l2-profile show` marks modes with `update`";
    match own_modes.as_slice() {
        [] => Some(blocked(inactive.help(help))),
        modes if modes.iter().any(|mode| mode.outcome == Outcome::Pending) => None,
        _ => Some(Outcome::PassedOver(inactive)),
    }
}

fn line_to_add(mode: &Control, gate: &modes::Gate) -> String {
    let manual = || gate.manual.iter().copied().map(Value::Int);
    let value = manual().find(|value| mode.admits(value)).or_else(|| manual().next());
    format!("add  {} = {}", mode.name(), value.map(|value| mode.spell(&value)).unwrap_or_default())
}
