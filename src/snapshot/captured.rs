//! `[captured]`: the description and value of every control, to and from TOML.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Deserialize;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::control::{Control, Flags, Id, Kind, Literal, MenuItem, Range, Value, names, vendor};
use crate::device::{Identity, Reading, Snapshot};
use crate::limits;
use crate::profile::render::{self, Line};
use crate::profile::{MatchKey, Profile};
use crate::text::{Fault, Faults, Place, Source, printable, quoted};

#[derive(Deserialize)]
struct Document {
    captured: Captured,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Captured {
    #[serde(default)]
    device: Identity,
    #[serde(default)]
    controls: BTreeMap<String, Spanned<Entry>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    id: Option<u32>,
    label: Option<String>,
    r#type: String,
    #[serde(default)]
    min: i64,
    #[serde(default)]
    max: i64,
    #[serde(default)]
    step: u64,
    #[serde(default)]
    dims: Vec<u32>,
    #[serde(default)]
    size: u32,
    #[serde(default)]
    menu: BTreeMap<String, String>,
    #[serde(default)]
    flags: Vec<String>,
    bounds: Option<(Literal, Literal)>,
    default: Option<Literal>,
    value: Option<Literal>,
}

pub(super) fn render(snapshot: &Snapshot) -> String {
    let device = &snapshot.identity;
    let keys = MatchKey::ALL.into_iter().filter_map(|key| Some((key.name(), key.of(device)?)));
    let others =
        [("node_name", Some(device.node_name.clone())), ("product", device.product.clone())];
    let others =
        others.into_iter().filter_map(|(key, text)| Some((key, text.filter(|t| !t.is_empty())?)));
    let line = |(key, text): (&str, String)| {
        Line::new(key, if key == "interface" { text } else { quoted(&text) })
    };
    let identity: Vec<_> = keys.chain(others).map(line).collect();

    let mut taken = std::collections::BTreeSet::new();
    let entries = super::keys(snapshot).map(|(reading, key)| {
        let key = if taken.insert(key.clone()) { key } else { reading.control.id.to_string() };
        Line::new(key, entry(reading))
    });
    let mut text = render::table(&["captured", "device"], &identity);
    text += &render::table(&["captured", "controls"], &entries.collect::<Vec<_>>());
    let failures = snapshot
        .failed
        .iter()
        .map(|(id, error)| printable(&format!("# control {id} failed: {error}")));
    text.extend(failures.map(|line| line + "\n"));
    text
}

fn entry(Reading { control, value }: &Reading) -> String {
    let list = |items: Vec<String>, open, close| {
        (!items.is_empty()).then(|| format!("{open}{}{close}", items.join(", ")))
    };
    let item = |item: &MenuItem| format!("{} = {}", item.index, quoted(&item.label));
    let bounds =
        |(min, max): &_| format!("[{}, {}]", control.spell_raw(min), control.spell_raw(max));
    let Range { min, max, step } = control.range;
    let fields = [
        ("id", (control.id.class() != Id::UNNUMBERED_CLASS).then(|| control.id.to_string())),
        ("label", Some(quoted(&control.label))),
        ("type", Some(quoted(control.kind.name()))),
        ("min", Some(min.to_string())),
        ("max", Some(max.to_string())),
        ("step", Some(step.min(i64::MAX.unsigned_abs()).to_string())),
        ("bounds", control.bounds.as_ref().map(bounds)),
        ("dims", list(control.dims.iter().map(u32::to_string).collect(), "[", "]")),
        ("size", (control.element_size > 0).then(|| control.element_size.to_string())),
        ("menu", list(control.menu.iter().map(item).collect(), "{ ", " }")),
        ("flags", list(control.flags.words().iter().map(|word| quoted(word)).collect(), "[", "]")),
        ("default", control.default.as_ref().map(|default| control.spell_raw(default))),
        ("value", value.as_ref().map(|value| control.spell_raw(value))),
    ];
    let fields: Vec<_> =
        fields.into_iter().filter_map(|(key, text)| Some(format!("{key} = {}", text?))).collect();
    format!("{{ {} }}", fields.join(", "))
}

/// The device as `snapshot` recorded it.
pub fn parse(snapshot: &Profile) -> Result<Snapshot, Faults> {
    let source: &Arc<Source> = &snapshot.source;
    if !snapshot.is_snapshot {
        let fault = Fault::new(format!(
            "{} is not a snapshot: it has no [captured] table",
            source.path.display()
        ));
        return Err(fault
            .help("make one with `v4l2-profile snapshot`, or give the output of `v4l2-ctl --all`")
            .into());
    }
    let document = DeTable::parse(&source.text)
        .map(|table| Spanned::new(table.span(), lower_case_keys(table.into_inner())));
    let Document { captured } = document
        .and_then(|table| Document::deserialize(toml::Deserializer::from(table)))
        .map_err(|error| {
            let fault = Fault::new(format!("[captured] is damaged: {}", error.message()));
            fault
                .help("take the snapshot again")
                .at(&Place::new(source, error.span().unwrap_or(0..0)))
        })?;
    if captured.controls.len() > limits::CONTROLS {
        let (path, limit) = (source.path.display(), limits::CONTROLS);
        return Err(
            Fault::new(format!("{path} has more controls than the limit of {limit}")).into()
        );
    }
    let mut entries: Vec<_> = captured.controls.into_iter().collect();
    entries.sort_by_key(|(_, entry)| entry.span().start);
    let (mut readings, mut faults, mut elements) = (Vec::new(), Faults::default(), 0);
    for ((key, entry), number) in entries.into_iter().zip(Id::UNNUMBERED_CLASS + 1..) {
        let place = Place::new(source, entry.span());
        let reading = entry.into_inner().into_reading(key, Id(number), &mut elements);
        let damaged = |why| Fault::new(format!("[captured] is damaged: {why}")).at(&place);
        readings.extend(faults.keep(reading.map_err(damaged)));
    }
    faults.or(Snapshot {
        identity: Identity { node: source.path.clone(), ..captured.device },
        readings,
        ..Snapshot::default()
    })
}

/// The id of a vendor control depends on the definitions that a machine has, so its name decides.
fn vendor_id(label: &str, spare_id: Id) -> Id {
    let known = names::known_id(&names::canonical(label));
    let undefined = Id(vendor::FIRST_UNDEFINED + (spare_id.0 - Id::UNNUMBERED_CLASS));
    known.filter(|id| id.class() == Id::VENDOR_CLASS).unwrap_or(undefined)
}

fn lower_case_keys(table: DeTable<'_>) -> DeTable<'_> {
    let entries = table.into_iter().map(|(mut key, mut value)| {
        *key.get_mut() = key.get_ref().trim().to_lowercase().into();
        if let DeValue::Table(inner) = value.get_mut() {
            *inner = lower_case_keys(std::mem::take(inner));
        }
        (key, value)
    });
    entries.collect()
}

impl Entry {
    /// `elements` counts across a file, since one number can stand for a whole array.
    fn into_reading(
        self,
        key: String,
        spare_id: Id,
        elements: &mut usize,
    ) -> Result<Reading, String> {
        let kind = Kind::STORED
            .into_iter()
            .find(|kind| kind.name() == self.r#type)
            .ok_or("unknown type")?;
        let range = Range::new(self.min, self.max, self.step);
        let label = self.label.unwrap_or(key);
        let id = match self.id.map(Id) {
            Some(id) if id.class() == Id::VENDOR_CLASS => vendor_id(&label, spare_id),
            id => id.unwrap_or(spare_id),
        };
        let mut control = Control::new(id, label, kind, range);
        control.flags = self
            .flags
            .iter()
            .map(|word| Flags::from_word(word))
            .collect::<Option<_>>()
            .ok_or("unknown flag")?;
        (control.dims, control.element_size) = (self.dims, self.size);
        for (index, label) in self.menu {
            control.menu.push(MenuItem {
                index: index.parse().map_err(|_| "a menu index is no number")?,
                label,
            });
        }
        control.menu.sort_by_key(|item| item.index);
        control.excess().map_or(Ok(()), Err)?;
        *elements += control.elements();
        if *elements > limits::SNAPSHOT_ELEMENTS {
            return Err(format!(
                "it has more elements in all than the limit of {}",
                limits::SNAPSHOT_ELEMENTS
            ));
        }
        // A device can hold 2 in a boolean, so these are read as the numbers that they are.
        let plain = Control {
            kind: if control.kind == Kind::Boolean { Kind::Integer } else { control.kind.clone() },
            ..control.clone()
        };
        let convert = |literal: Option<Literal>| -> Result<Option<Value>, String> {
            literal
                .map(|literal| plain.convert(&literal).map_err(|error| error.into_fault().message))
                .transpose()
        };
        let (min, max) = self.bounds.unzip();
        let one = |bound: Option<Value>| bound?.elements().first().cloned();
        control.bounds = one(convert(min)?).zip(one(convert(max)?));
        control.default = convert(self.default)?;
        Ok(Reading { value: convert(self.value)?, control })
    }
}
