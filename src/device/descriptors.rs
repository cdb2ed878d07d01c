//! A camera's terminals and units, from its USB descriptors.

use super::Identity;
use crate::text::listed;

const INTERFACE: u8 = 0x04;
const CLASS_SPECIFIC: u8 = 0x24;
const VIDEO_CLASS: u8 = 0x0e;
const VIDEO_CONTROL: u8 = 0x01;
const HEADER: u8 = 0x01;
const INPUT_TERMINAL: u8 = 0x02;
const OUTPUT_TERMINAL: u8 = 0x03;
const SELECTOR_UNIT: u8 = 0x04;
const PROCESSING_UNIT: u8 = 0x05;
const EXTENSION_UNIT: u8 = 0x06;
const ENCODING_UNIT: u8 = 0x07;

/// From sysfs, which costs no transfer.
pub fn read(camera: &Identity) -> Option<Vec<u8>> {
    std::fs::read(camera.usb_folder.as_ref()?.join("descriptors")).ok()
}

/// The class's descriptors of video control interface `interface`, each from its subtype on.
fn of_interface(mut descriptors: &[u8], interface: u8) -> Vec<&[u8]> {
    let (mut found, mut is_ours) = (Vec::new(), false);
    while let Some(&length @ 2..) = descriptors.first()
        && let Some(descriptor) = descriptors.split_off(..usize::from(length))
    {
        match *descriptor {
            [_, INTERFACE, number, _, _, class, subclass, ..] => {
                is_ours = (number, class, subclass) == (interface, VIDEO_CLASS, VIDEO_CONTROL);
            }
            [_, CLASS_SPECIFIC, ref rest @ ..] if is_ours => found.push(rest),
            _ => {}
        }
    }
    found
}

/// The GUID and id of each extension unit of video control interface `interface`.
pub fn extension_units(descriptors: &[u8], interface: u8) -> Vec<(String, u8)> {
    let unit = |descriptor: &[u8]| match *descriptor {
        [EXTENSION_UNIT, id, ref rest @ ..] => Some((guid(rest.first_chunk()?), id)),
        _ => None,
    };
    of_interface(descriptors, interface).into_iter().filter_map(unit).collect()
}

/// Whether the camera terminal or the processing unit of `interface` claims any control.
pub fn has_standard_controls(descriptors: &[u8], interface: u8) -> bool {
    of_interface(descriptors, interface).into_iter().any(|descriptor| {
        let counted = match descriptor {
            [INPUT_TERMINAL, _, _, _, rest @ ..] => rest.get(8..),
            [PROCESSING_UNIT, _, _, _, _, rest @ ..] => Some(rest),
            _ => None,
        };
        counted.and_then(split_counted).is_some_and(|(bitmap, _)| bitmap.iter().any(|b| *b != 0))
    })
}

/// One line for each terminal and unit. `controls` is its bitmap, as the descriptor has it.
pub fn topology(descriptors: &[u8], interface: u8) -> Vec<String> {
    of_interface(descriptors, interface).into_iter().filter_map(describe).collect()
}

fn describe(descriptor: &[u8]) -> Option<String> {
    let controls = |counted: &[u8]| {
        let bytes = split_counted(counted).map(|(bitmap, _)| bitmap).unwrap_or_default();
        bytes.iter().fold("controls".to_owned(), |text, byte| format!("{text} {byte:02x}"))
    };
    Some(match *descriptor {
        [HEADER, minor, major, _, _, _, _, _, _, ref rest @ ..] => {
            let streams = listed(split_counted(rest)?.0);
            format!("UVC {major:x}.{minor:02x}, streaming interfaces {streams}")
        }
        [INPUT_TERMINAL, id, low, high, ref rest @ ..] => {
            let controls = controls(rest.get(8..).unwrap_or_default());
            format!("input terminal {id}: type {high:02x}{low:02x}, {controls}")
        }
        [OUTPUT_TERMINAL, id, low, high, _, source, ..] => {
            format!("output terminal {id}: type {high:02x}{low:02x}, from {source}")
        }
        [SELECTOR_UNIT, id, ref rest @ ..] => {
            format!("selector unit {id}: from {}", listed(split_counted(rest)?.0))
        }
        [PROCESSING_UNIT, id, source, _, _, ref rest @ ..] => {
            format!("processing unit {id}: from {source}, {}", controls(rest))
        }
        [EXTENSION_UNIT, id, ref rest @ ..] => {
            let (name, (sources, rest)) =
                (guid(rest.first_chunk()?), split_counted(rest.get(17..)?)?);
            format!("extension unit {id}: {name}, from {}, {}", listed(sources), controls(rest))
        }
        [ENCODING_UNIT, id, source, _, ref rest @ ..] => {
            format!("encoding unit {id}: from {source}, {}", controls(rest))
        }
        _ => return None,
    })
}

/// A list that begins with its length, and what follows it.
fn split_counted(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let (&length, rest) = bytes.split_first()?;
    rest.split_at_checked(length.into())
}

/// The first three groups of a GUID travel with their least significant byte first.
fn guid(bytes: &[u8; 16]) -> String {
    let groups: [&[usize]; 5] =
        [&[3, 2, 1, 0], &[5, 4], &[7, 6], &[8, 9], &[10, 11, 12, 13, 14, 15]];
    groups
        .map(|group| group.iter().map(|&at| format!("{:02x}", bytes[at])).collect::<String>())
        .join("-")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn interface(number: u8, class: u8) -> Vec<u8> {
        vec![9, INTERFACE, number, 0, 0, class, VIDEO_CONTROL, 0, 0]
    }

    fn unit(id: u8) -> Vec<u8> {
        [20, CLASS_SPECIFIC, EXTENSION_UNIT, id].into_iter().chain(0..16).collect()
    }

    #[test]
    fn only_units_of_our_video_interface_count() {
        let audio = 1;
        let all = [
            interface(0, VIDEO_CLASS),
            unit(4),
            interface(2, VIDEO_CLASS),
            unit(5),
            interface(3, audio),
            unit(6),
        ];
        let guid = "03020100-0504-0706-0809-0a0b0c0d0e0f".to_owned();
        assert_eq!(extension_units(&all.concat(), 2), [(guid, 5)]);
        assert_eq!(extension_units(&all.concat(), 3), []);
    }

    #[test]
    fn cut_and_empty_descriptors_end_the_search() {
        let whole = [interface(0, VIDEO_CLASS), unit(4)].concat();
        assert!((0..whole.len()).all(|length| extension_units(&whole[..length], 0).is_empty()));
        assert_eq!(extension_units(&[&[0, 0], &whole[..]].concat(), 0), []);
    }
}
