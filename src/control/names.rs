//! From any spelling of a control's name to one name, and from that to an id.

use super::standard::{NAMES, RENAMED};
use super::{Id, vendor};

/// A label as `v4l2-ctl` turns it into a name: "Focus, Absolute" is `focus_absolute`.
pub fn normalize(label: &str) -> String {
    let mut name = String::with_capacity(label.len());
    for byte in label.bytes() {
        if byte.is_ascii_alphanumeric() {
            name.push(byte.to_ascii_lowercase().into());
        } else if !name.is_empty() && !name.ends_with('_') {
            name.push('_');
        }
    }
    name.truncate(name.trim_end_matches('_').len());
    name
}

/// The normalized name, in today's spelling.
pub fn canonical(spelling: &str) -> String {
    let name = normalize(spelling);
    RENAMED.iter().find(|(old, _)| *old == name).map_or(name, |(_, new)| (*new).to_owned())
}

/// Where a control of this canonical name usually is. The device has the last word.
pub fn known_id(name: &str) -> Option<Id> {
    standard_id(name).or_else(|| vendor::id_of(name))
}

pub fn standard_id(name: &str) -> Option<Id> {
    NAMES.iter().find(|(_, standard)| *standard == name).map(|(id, _)| Id(*id))
}

pub fn standard_name(id: Id) -> Option<&'static str> {
    NAMES.binary_search_by_key(&id.0, |(id, _)| *id).ok().map(|index| NAMES[index].1)
}

/// The name of a control that the device could not describe.
pub fn name_of(id: Id) -> Option<&'static str> {
    standard_name(id).or_else(|| Some(vendor::with_id(id).next()?.name.as_str()))
}

pub fn standard_names() -> impl Iterator<Item = &'static str> {
    NAMES.iter().map(|(_, name)| *name)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::control::standard::{ACTIONS, MOTORS};

    #[test]
    fn labels_and_old_names_lead_to_todays_name() {
        for spelling in ["White Balance Temperature, Auto", " WHITE_BALANCE_AUTOMATIC "] {
            assert_eq!(canonical(spelling), "white_balance_automatic");
        }
        assert_eq!(known_id(&canonical("Exposure (Absolute)")), Some(Id(0x009a_0902)));
    }

    #[test]
    fn the_tables_agree_with_each_other() {
        assert!(NAMES.is_sorted_by(|a, b| a.0 < b.0));
        for name in ACTIONS.iter().chain(MOTORS).chain(RENAMED.iter().map(|(_, new)| new)) {
            assert_eq!(known_id(name).and_then(standard_name), Some(*name));
        }
    }
}
