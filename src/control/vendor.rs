//! The table of vendor controls, read from `vendor.toml`.

use std::sync::LazyLock;

use serde::Deserialize;

use super::interpret::hex_bytes;
use super::{Control, Flags, Id, Kind, MenuItem, Range, Value};

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct VendorControl {
    pub name: String,
    usb: Vec<String>,
    pub unit: String,
    pub selector: u8,
    pub length: u16,
    /// Absent for a write-only control.
    pub offset: Option<usize>,
    default: Option<u8>,
    #[serde(default)]
    menu: Vec<String>,
    #[serde(default)]
    commands: Vec<Vec<String>>,
}

pub static TABLE: LazyLock<Vec<VendorControl>> = LazyLock::new(|| {
    #[derive(Deserialize)]
    struct File {
        control: Vec<VendorControl>,
    }
    toml::from_str::<File>(include_str!("vendor.toml")).expect("the table is tested").control
});

pub(super) fn id_of(name: &str) -> Option<Id> {
    let row = TABLE.iter().position(|control| control.name == name)?;
    Some(Id(Id::VENDOR_CLASS + 1 + row as u32))
}

impl VendorControl {
    pub fn id(&self) -> Id {
        id_of(&self.name).expect("the control is in the table")
    }

    pub fn is_for(&self, usb: &str) -> bool {
        self.usb.iter().any(|listed| listed == "*" || listed == usb)
    }

    pub fn control(&self) -> Control {
        let labels = self.menu.iter().chain(self.commands.iter().map(|command| &command[0]));
        let menu: Vec<_> = labels
            .zip(0..)
            .map(|(label, index)| MenuItem { index, label: label.clone() })
            .collect();
        let control = if menu.is_empty() {
            Control::new(self.id(), &self.name, Kind::Integer, Range::new(0, 255, 1))
        } else {
            Control::with_menu(self.id(), &self.name, menu)
        };
        let flags = if self.offset.is_some() { Flags::empty() } else { Flags::WRITE_ONLY };
        Control { flags, default: self.default.map(|byte| Value::Int(byte.into())), ..control }
    }

    /// What to send, in turn, to choose item `index` of a write-only control.
    pub fn payloads(&self, index: usize) -> Option<Vec<Vec<u8>>> {
        let padded = |hex: &String| {
            let mut bytes = hex_bytes(hex).filter(|bytes| bytes.len() <= self.length.into())?;
            bytes.resize(self.length.into(), 0);
            Some(bytes)
        };
        self.commands.get(index)?[1..].iter().map(padded).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::control::names;

    #[test]
    fn every_entry_is_one_byte_within_its_value_or_a_set_of_commands() {
        for entry in TABLE.iter() {
            let name = &entry.name;
            assert_eq!(names::known_id(&names::canonical(name)), Some(entry.id()), "{name}");
            assert_eq!(
                hex_bytes(&entry.unit.replace('-', "")).map(|b| b.len()),
                Some(16),
                "{name}"
            );
            assert_eq!(entry.unit, entry.unit.to_lowercase(), "{name}");
            assert_ne!(entry.offset.is_some(), !entry.commands.is_empty(), "{name}");
            assert!(entry.offset.is_none_or(|offset| offset < entry.length.into()), "{name}");
            for index in 0..entry.commands.len() {
                assert!(entry.payloads(index).is_some_and(|sent| !sent.is_empty()), "{name}");
            }
        }
    }
}
