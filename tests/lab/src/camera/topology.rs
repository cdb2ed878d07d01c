//! The video functions of a camera, their units and streams, and the controls in each unit.

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use super::control::Control;
use super::spec::{ControlSpec, Spec};
use super::uvc::{self, STANDARD};

/// A video control interface and its streaming interfaces: one set of controls.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Function {
    pub name: Option<String>,
    pub interface: u8,
    /// The version of the specification, such as 0x150.
    pub uvc: u16,
    pub streams: Vec<StreamSpec>,
    pub units: Vec<Unit>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StreamSpec {
    pub interface: u8,
    pub terminal: u8,
    /// Offers only GREY, as an infrared sensor does.
    #[serde(default)]
    pub grey: bool,
    /// Offers only a still picture in MJPEG, at 1280x720.
    #[serde(default)]
    pub photo: bool,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Unit {
    pub id: u8,
    pub kind: UnitKind,
    #[serde(default)]
    pub source: u8,
    /// `bmControls`.
    #[serde(default)]
    pub controls: u64,
    #[serde(default)]
    pub guid: String,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum UnitKind {
    Camera,
    Processing,
    Selector,
    Extension,
    Output,
}

/// The file's functions, or else one stream behind the controls that it lists.
pub fn functions(spec: &Spec) -> Result<Vec<Function>> {
    if !spec.functions.is_empty() {
        return Ok(spec.functions.clone());
    }
    let unit = |id, kind, source| Unit { id, kind, source, controls: 0, guid: String::new() };
    let mut units = vec![unit(1, UnitKind::Camera, 0), unit(2, UnitKind::Processing, 1)];
    let own_guids = spec.controls.values().flat_map(|control| &control.guid);
    for guid in spec.extension_guid.iter().chain(own_guids) {
        if units.iter().all(|unit| unit.guid != *guid) {
            let (id, source) = (units.len() as u8 + 2, units[units.len() - 1].id);
            units.push(Unit { guid: guid.clone(), ..unit(id, UnitKind::Extension, source) });
        }
    }
    for (name, control) in &spec.controls {
        let placed = units.iter_mut().find_map(|u| Some((bit_in(u, name, control, spec)?, u)));
        let (bit, unit) = placed.with_context(|| {
            format!("control {name} is not a standard one, so it needs a `selector` and a GUID")
        })?;
        unit.controls |= 1 << bit;
    }
    units.push(unit(3, UnitKind::Output, units[units.len() - 1].id));
    let streams = vec![StreamSpec { interface: 1, terminal: 3, grey: false, photo: spec.photo }];
    Ok(vec![Function { name: None, interface: 0, uvc: 0x100, streams, units }])
}

/// The bit of one of the file's controls, if it belongs in `unit`.
fn bit_in(unit: &Unit, name: &str, control: &ControlSpec, spec: &Spec) -> Option<u8> {
    if let Some(standard) = uvc::standard(name) {
        return (standard.unit == unit.kind).then_some(standard.layout.bit);
    }
    let guid = control.guid.as_ref().or(spec.extension_guid.as_ref())?;
    control.selector?.checked_sub(1).filter(|_| *guid == unit.guid)
}

/// A control for each bit of each unit, but for standard ones that the lab does not model.
pub fn controls(spec: &Spec, functions: &[Function]) -> Result<Vec<Control>> {
    let mut controls = Vec::new();
    for (number, function) in functions.iter().enumerate() {
        let prefix = if number == 0 { String::new() } else { format!("{number}.") };
        for unit in &function.units {
            for bit in (0..64).filter(|bit| unit.controls >> bit & 1 == 1) {
                let Some((name, keys)) = control_at(spec, unit, bit)? else { continue };
                let control =
                    Control::new(format!("{prefix}{name}"), keys, (function.interface, unit.id));
                controls.push(control.with_context(|| format!("control {name}"))?);
            }
        }
    }
    let resets = spec.controls.values().flat_map(|control| &control.write_resets);
    for name in resets.chain(&spec.stream_resets).chain(spec.controls.keys()) {
        ensure!(controls.iter().any(|control| control.name == *name), "there is no control {name}");
    }
    Ok(controls)
}

fn control_at(spec: &Spec, unit: &Unit, bit: u8) -> Result<Option<(String, ControlSpec)>> {
    let mut given = spec.controls.iter();
    if let Some((name, keys)) = given.find(|(name, c)| bit_in(unit, name, c, spec) == Some(bit)) {
        return Ok(Some((name.clone(), keys.clone())));
    }
    if unit.kind == UnitKind::Extension {
        let keys = ControlSpec { selector: Some(bit + 1), length: Some(4), ..Default::default() };
        return Ok(Some((format!("unit{}_{}", unit.id, bit + 1), keys)));
    }
    let Some(standard) = STANDARD.iter().find(|s| (s.unit, s.layout.bit) == (unit.kind, bit))
    else {
        return Ok(None);
    };
    let usual: toml::Value = format!("{{ {} }}", standard.usual).parse()?;
    Ok(Some((standard.name.into(), usual.try_into()?)))
}
