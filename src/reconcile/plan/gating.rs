//! Whether a mode keeps a value from having an effect, once the earlier writes are made.

use super::{Decision, Skip};
use crate::control::modes::{self, Gate};
use crate::control::{Control, Flags, Id, Value};
use crate::reconcile::observe::Observed;
use crate::text::Fault;

/// `is_held` says whether the control has the wanted value already.
pub fn obstacle(
    control: &Control,
    is_held: bool,
    earlier: &[Decision],
    observed: &Observed,
) -> Option<Skip> {
    let (mut chosen_modes, mut has_gate, mut blocker) = (Vec::new(), false, None);
    for gate in modes::gates_of(control.id) {
        has_gate |= observed.failed.contains_key(&gate.mode());
        let Some(mode) = observed.controls.get(&gate.mode()) else { continue };
        has_gate = true;
        let no_effect = |value| {
            let (name, value) = (control.name(), mode.show(value));
            Fault::new(format!("{name} has no effect while {} is {value}", mode.name()))
        };
        let named = earlier.iter().find(|decision| decision.control.id == mode.id);
        match (named.and_then(|named| chosen(named, observed)), observed.values.get(&mode.id)) {
            (Some(value), _) if gate.blocks(value) => {
                return Some(Skip::Inactive(no_effect(value)));
            }
            (Some(_), _) => chosen_modes.extend(named),
            (None, Some(value)) if gate.blocks(value) => {
                let help = named.is_none().then(|| line_to_add(mode, gate));
                blocker = Some(Fault { help, ..no_effect(value) });
            }
            (None, _) => {}
        }
    }
    if blocker.is_some() || !control.flags.contains(Flags::INACTIVE) {
        return blocker.map(Skip::Blocked);
    }

    // The driver calls it inactive, and our table does not say why.
    if !has_gate {
        let may_be_why = |other: &&Decision| {
            chosen(other, observed).is_some()
                && (other.control.id == Id::INPUT || other.control.flags.contains(Flags::UPDATE))
        };
        chosen_modes.extend(earlier.iter().filter(may_be_why));
    }
    let inactive = Fault::new(format!("{} is inactive in this mode of the device", control.name()));
    let help = "add the input or the mode that makes it active; \
        `v4l2-profile show` marks modes with `update`";
    match chosen_modes.as_slice() {
        [] => Some(Skip::Blocked(inactive.help(help))),
        modes if modes.iter().any(|mode| mode.is_due()) => None,
        [mode, ..] if has_gate && !is_held => {
            Some(Skip::Blocked(not_manual_to_driver(control, mode)))
        }
        _ => Some(Skip::Inactive(inactive)),
    }
}

/// uvcvideo counts only "Manual Mode" as manual, though "Shutter Priority Mode" is too for V4L2.
fn not_manual_to_driver(control: &Control, mode: &Decision) -> Fault {
    let (name, wanted, mode) = (control.name(), mode.wanted.as_ref(), &mode.control);
    let shown = wanted.map(|value| mode.show(value)).unwrap_or_default();
    let manual = modes::gates_of(control.id).find_map(|gate| gate.manual_value(mode));
    let help = manual.filter(|manual| Some(manual) != wanted).map(|manual| {
        format!("use  {} = {}, or leave {name} out", mode.name(), mode.spell(&manual))
    });
    let why = format!("the driver does not take {name} while {} is {shown}", mode.name());
    Fault { help, ..Fault::new(why) }
}

/// The wanted value of a mode, if the device has it or is about to get it.
fn chosen<'a>(mode: &'a Decision, observed: &Observed) -> Option<&'a Value> {
    let held = observed.values.get(&mode.control.id);
    mode.wanted.as_ref().filter(|wanted| mode.is_due() || held == Some(wanted))
}

fn line_to_add(mode: &Control, gate: &Gate) -> String {
    let value = gate.manual_value(mode).map(|value| mode.spell(&value));
    format!("add  {} = {}", mode.name(), value.unwrap_or_else(|| gate.manual[0].to_string()))
}
