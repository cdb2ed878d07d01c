//! Finds a camera's extension units in its USB descriptors.

const INTERFACE: u8 = 0x04;
const CLASS_SPECIFIC: u8 = 0x24;
const VIDEO_CLASS: u8 = 0x0e;
const VIDEO_CONTROL: u8 = 0x01;
const EXTENSION_UNIT: u8 = 0x06;

/// The GUID and id of each extension unit of video control interface `interface`.
pub fn extension_units(mut descriptors: &[u8], interface: u8) -> Vec<(String, u8)> {
    let (mut units, mut is_ours) = (Vec::new(), false);
    while let Some(&length @ 2..) = descriptors.first()
        && let Some(descriptor) = descriptors.split_off(..usize::from(length))
    {
        match *descriptor {
            [_, INTERFACE, number, _, _, class, subclass, ..] => {
                is_ours = (number, class, subclass) == (interface, VIDEO_CLASS, VIDEO_CONTROL);
            }
            [_, CLASS_SPECIFIC, EXTENSION_UNIT, id, ref rest @ ..] if is_ours => {
                units.extend(rest.first_chunk().map(|bytes| (guid(bytes), id)));
            }
            _ => {}
        }
    }
    units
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
