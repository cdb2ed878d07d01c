//! What `v4l2-ctl --all` and `--info` say about the device, above its controls.

use crate::control::{Control, Id, MenuItem, Value, names};
use crate::device::{Identity, NodeKind, Reading};
use crate::import::notes::names_setting;
use crate::import::paste::{Line, after, mentions};
use crate::import::{Notes, known};
use crate::limits;

/// The bits of `V4L2_CAP_*` for each kind, in the order in which they decide.
const KINDS: [(u32, NodeKind); 7] = [
    (0x1000_0000, NodeKind::Touch),
    // A codec or a scaler, which both takes and gives frames.
    (0x0000_c000, NodeKind::Output),
    (0x0000_1001, NodeKind::Capture),
    (0x0000_2002, NodeKind::Output),
    (0x0000_00f0, NodeKind::Vbi),
    (0x0050_0000, NodeKind::Sdr),
    (0x0004_0000, NodeKind::Radio),
];

/// Prefixes of the lines with settings that a snapshot does not hold.
const OTHER_SETTINGS: &[&str] =
    &["format_video", "frames_per_second", "video_standard", "dv_timings", "frequency"];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Section {
    #[default]
    Driver,
    Media,
    Entity,
    Other,
}

#[derive(Clone, Debug, Default)]
pub struct Header {
    pub identity: Identity,
    pub input: Option<Reading>,
    pub standard: Option<Reading>,
    /// Where the name is, if it has letters that depend on the encoding.
    pub accented_line: Option<usize>,
    section: Section,
    is_usb: bool,
}

/// The key of `Card type : HD Webcam`, normalized, and the value.
fn field(line: &Line) -> (String, &str) {
    let (key, value) = line.text.split_once(':').unwrap_or((&line.text, ""));
    (names::normalize(key), value.trim())
}

/// Whether v4l2-ctl says that it could not read something.
pub fn is_error(line: &Line) -> bool {
    after(&line.text, "error ").is_some() || mentions(&line.text, ": failed")
}

/// Whether a header can begin with this line, if its top was cut off too.
pub fn is_start(line: &Line) -> bool {
    let (key, _) = field(line);
    ["driver_info", "driver_name", "card_type", "media_driver_info", "video_input", "priority"]
        .iter()
        .any(|start| key.starts_with(start))
}

impl Header {
    /// Whether `line` begins the header of another device than this one's.
    pub fn is_ended_by(&self, line: &Line) -> bool {
        !self.identity.name.is_empty() && field(line).0.starts_with("driver_info")
    }

    /// From `Video Standard = 0x000000ff`. False for a mixture, from which the driver picks.
    fn read_standard(&mut self, line: &Line) -> bool {
        let bits = line.text.rsplit([' ', '=']).next().and_then(super::fields::integer);
        let control = known::standard();
        let value = bits.filter(|&bits| control.item(bits).is_some()).map(Value::Int);
        self.standard = value.is_some().then_some(Reading { control, value });
        self.standard.is_some()
    }

    pub fn read(&mut self, line: &Line, notes: &mut Notes) {
        let (key, value) = field(line);
        let identity = &mut self.identity;
        match (self.section, key.as_str()) {
            _ if value.len() > limits::IMPORT_NAME_BYTES * 4 => notes.skip(line.number),
            _ if key.starts_with("driver_info") => self.section = Section::Driver,
            (_, "media_driver_info") => self.section = Section::Media,
            (_, "entity_info") => self.section = Section::Entity,
            (_, "priority") => self.section = Section::Other,
            (Section::Driver, "driver_name") => identity.driver = value.into(),
            (Section::Driver, "bus_info") => self.is_usb = after(value, "usb-").is_some(),
            (Section::Driver, "capabilities" | "device_caps") => {
                let bits = Id::parse(value).map_or(0, |bits| bits.0);
                let kind = KINDS.iter().find(|(mask, _)| bits & mask != 0);
                identity.kind = kind.map_or(identity.kind, |(_, kind)| *kind);
            }
            (_, "card_type") => {
                (identity.name, identity.usb) = (value.into(), usb_id(value));
                self.accented_line = (!value.is_ascii()).then_some(line.number);
            }
            // `[match]` has serials only for USB devices.
            (Section::Media, "serial") if self.is_usb && !value.is_empty() => {
                identity.serial = Some(value.into());
            }
            (Section::Media, "type") if mentions(value, "sub-device") => {
                identity.kind = NodeKind::Subdev;
            }
            (Section::Entity, "name") if identity.kind == NodeKind::Subdev => {
                identity.name = value.into();
            }
            (_, "video_input") => self.input = input(value),
            _ if key.starts_with("video_standard") && self.read_standard(line) => {}
            _ if OTHER_SETTINGS.iter().any(|start| key.starts_with(start)) => {
                let what = line.text.split([':', '=']).next().unwrap_or_default().trim();
                notes.leave_out(line.number, what, "a snapshot does not hold it");
            }
            _ if is_error(line) || (!line.is_comment() && names_setting(&line.text)) => {
                notes.unreadable(line.number, true)
            }
            _ => {}
        }
    }
}

/// uvcvideo calls a camera with no name of its own "UVC Camera (046d:0825)".
fn usb_id(name: &str) -> Option<String> {
    let id = name.strip_suffix(')')?.rsplit_once('(')?.1;
    let (vendor, product) = id.split_once(':')?;
    let is_hex = |half: &str| half.len() == 4 && half.bytes().all(|byte| byte.is_ascii_hexdigit());
    (is_hex(vendor) && is_hex(product)).then(|| id.to_ascii_lowercase())
}

/// From `1 (HDMI 0: ok)`. The inputs before it exist too, under names that are not shown.
fn input(text: &str) -> Option<Reading> {
    let (current, rest) = text.split_once('(').unwrap_or((text, ""));
    let current = u32::from(current.trim().parse::<u8>().ok()?);
    let name = rest.rsplit_once(':').map_or(rest.trim_end_matches(')'), |(name, _)| name).trim();
    let item = |index| MenuItem { index, label: if index == current { name } else { "" }.into() };
    let control = Control::with_menu(Id::INPUT, "input", (0..=current).map(item).collect());
    Some(Reading { control, value: Some(Value::Int(current.into())) })
}
