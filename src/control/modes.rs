//! Which controls decide over which others. Drivers do not reliably say, so it is tabled here.

use super::{Control, Flags, Id, State, Value, names, vendor};

/// A switch that lets some controls be set by hand only while it has one of the `manual` values.
#[derive(Debug)]
pub struct Gate {
    mode: &'static str,
    /// In place of the name, for the gate of a vendor control.
    mode_id: Option<Id>,
    /// The first is the one to suggest.
    pub manual: &'static [i64],
    gated: &'static [&'static str],
}

const fn gate(mode: &'static str, manual: &'static [i64], gated: &'static [&'static str]) -> Gate {
    Gate { mode, mode_id: None, manual, gated }
}

const GATES: &[Gate] = &[
    gate("auto_exposure", &[1, 2], &["exposure_time_absolute", "exposure"]),
    gate("auto_exposure", &[1, 3], &["iris_absolute"]),
    gate(
        "white_balance_automatic",
        &[0],
        &["white_balance_temperature", "red_balance", "blue_balance"],
    ),
    gate("white_balance_auto_preset", &[0], &["red_balance", "blue_balance"]),
    gate("focus_automatic_continuous", &[0], &["focus_absolute"]),
    gate("hue_automatic", &[0], &["hue"]),
    gate("gain_automatic", &[0], &["gain"]),
    gate("brightness_automatic", &[0], &["brightness"]),
    gate("chroma_agc", &[0], &["chroma_gain"]),
    gate("iso_sensitivity_auto", &[0], &["iso_sensitivity"]),
];

/// Only some cameras have these, and no driver knows which: a refused write is the only sign.
const OCCASIONAL_GATES: &[Gate] = &[gate("auto_exposure", &[1], &["gain"])];

/// A sensor's exposure must fit in a frame, whose length these decide.
const FRAME_TIMING: &[&str] =
    &["vertical_blanking", "horizontal_blanking", "link_frequency", "pixel_rate"];

impl Gate {
    pub(super) fn on(mode: Id, manual: &'static [i64]) -> Self {
        Self { mode_id: Some(mode), ..gate("", manual, &[]) }
    }

    pub fn mode(&self) -> Id {
        self.mode_id
            .or_else(|| names::standard_id(self.mode))
            .expect("gates name standard controls")
    }

    /// The first manual value that `mode` offers.
    pub fn manual_value(&self, mode: &Control) -> Option<Value> {
        self.manual.iter().copied().map(Value::Int).find(|value| mode.admits(value))
    }

    pub fn blocks(&self, mode: &Value) -> bool {
        mode.as_int().is_some_and(|mode| !self.manual.contains(&mode))
    }
}

pub fn gates_of(id: Id) -> impl Iterator<Item = &'static Gate> {
    gates_in(GATES, id).chain(vendor::gate_of(id))
}

pub fn occasional_gates_of(id: Id) -> impl Iterator<Item = &'static Gate> {
    gates_in(OCCASIONAL_GATES, id)
}

fn gates_in(table: &'static [Gate], id: Id) -> impl Iterator<Item = &'static Gate> {
    let name = names::standard_name(id);
    table.iter().filter(move |gate| name.is_some_and(|name| gate.gated.contains(&name)))
}

/// Whether a write to `control` has no effect while the device is in `state`.
pub fn is_inactive(control: &Control, state: &State) -> bool {
    control.flags.contains(Flags::INACTIVE) || is_blocked(control.id, state)
}

/// Whether a known mode in `state` keeps the control from being set by hand.
pub fn is_blocked(id: Id, state: &State) -> bool {
    gates_of(id).any(|gate| state.get(&gate.mode()).is_some_and(|mode| gate.blocks(mode)))
}

/// Whether `control` must be written before those that it may unlock, reset or re-range.
pub fn is_mode(control: &Control) -> bool {
    control.flags.intersects(Flags::UPDATE | Flags::MODIFY_LAYOUT)
        || names::standard_name(control.id).is_some_and(|name| {
            FRAME_TIMING.contains(&name) || GATES.iter().any(|gate| gate.mode == name)
        })
}

/// Whether a change of `cause` can move the range of `id` in a way that nothing tells ahead.
pub fn reshapes(cause: Id, id: Id) -> bool {
    let is_timing = names::standard_name(cause).is_some_and(|name| FRAME_TIMING.contains(&name));
    let is_exposure =
        matches!(names::standard_name(id), Some("exposure" | "exposure_time_absolute"));
    let is_signal = matches!(cause, Id::STANDARD | Id::TIMINGS);
    (cause == Id::INPUT && id != cause)
        || (is_signal && id.is_video() && id > cause)
        || (is_timing && is_exposure)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_in_the_tables_is_standard() {
        let gates = GATES
            .iter()
            .chain(OCCASIONAL_GATES)
            .flat_map(|gate| gate.gated.iter().chain([&gate.mode]));
        for name in gates.chain(FRAME_TIMING) {
            assert!(names::known_id(name).is_some(), "{name}");
        }
    }
}
