//! What a control is: ids, names, types and values. Plain data, with no I/O.
//!
//! The input, the video format and vendor controls are described as controls too, so that
//! everything above this module treats them alike.

mod bounds;
mod id;
mod interpret;
mod literal;
pub mod modes;
pub mod names;
mod spell;
mod standard;
mod value;
pub mod vendor;
pub mod video;

use std::collections::BTreeMap;

pub use id::Id;
pub use interpret::ValueError;
pub use literal::Literal;
pub use value::Value;

use crate::limits;

/// Some controls and their values.
pub type State = BTreeMap<Id, Value>;

/// A device's description of one control.
#[derive(Clone, Debug, PartialEq)]
pub struct Control {
    pub id: Id,
    /// The driver's own words, such as "White Balance Temperature".
    pub label: String,
    /// The type of the value, or of each element of an array.
    pub kind: Kind,
    /// For a string, its length; for a bitmask, `max` has the bits that may be set.
    pub range: Range,
    pub default: Option<Value>,
    pub flags: Flags,
    /// The dimensions of an array; empty for a single value.
    pub dims: Vec<u32>,
    /// Bytes of one element, where the value travels as a payload.
    pub element_size: u32,
    pub menu: Vec<MenuItem>,
    /// The least and the greatest area or rectangle, where the driver gives them.
    pub bounds: Option<(Value, Value)>,
    /// Why it takes no new value at present, where that will pass.
    pub wait: Option<Wait>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wait {
    /// The camera takes it only while it streams, and it does not stream.
    Stream,
    /// It is part of `[video]`, and another program has the node open.
    Holder,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Integer,
    Integer64,
    Boolean,
    Menu,
    IntegerMenu,
    Bitmask,
    Button,
    String,
    U8,
    U16,
    U32,
    Area,
    Rect,
    /// Any other structure, kept as bytes.
    Compound,
    FrameSize(Vec<video::Sizes>),
    /// In thousandths of a frame per second.
    FrameRate(Vec<Range>),
    /// 1 while the DV timings are those of the signal. The text names the present ones.
    Timings(String),
}

impl Kind {
    /// The types that a snapshot can hold.
    pub const STORED: [Self; 14] = [
        Self::Integer,
        Self::Integer64,
        Self::Boolean,
        Self::Menu,
        Self::IntegerMenu,
        Self::Bitmask,
        Self::Button,
        Self::String,
        Self::U8,
        Self::U16,
        Self::U32,
        Self::Area,
        Self::Rect,
        Self::Compound,
    ];

    pub fn name(&self) -> &'static str {
        match self {
            Self::Integer => "integer",
            Self::Integer64 => "integer64",
            Self::Boolean => "boolean",
            Self::Menu => "menu",
            Self::IntegerMenu => "integer-menu",
            Self::Bitmask => "bitmask",
            Self::Button => "button",
            Self::String => "string",
            Self::U8 => "u8",
            Self::U16 => "u16",
            Self::U32 => "u32",
            Self::Area => "area",
            Self::Rect => "rectangle",
            Self::Compound => "compound",
            Self::FrameSize(_) => "frame-size",
            Self::FrameRate(_) => "frame-rate",
            Self::Timings(_) => "timings",
        }
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Self::Integer | Self::Integer64 | Self::U8 | Self::U16 | Self::U32)
    }

    pub fn is_menu(&self) -> bool {
        matches!(self, Self::Menu | Self::IntegerMenu)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Range {
    pub min: i64,
    pub max: i64,
    /// Devices report 0, which counts as 1.
    pub step: u64,
}

impl Range {
    pub fn new(min: i64, max: i64, step: u64) -> Self {
        Self { min, max, step }
    }

    pub fn contains(self, number: i64) -> bool {
        (self.min..=self.max).contains(&number)
    }

    /// The nearest value on a step, with halves rounded up as the kernel rounds them.
    pub fn nearest(self, number: i64) -> i64 {
        let (min, max) = (i128::from(self.min), i128::from(self.max.max(self.min)));
        let step = i128::from(self.step.max(1));
        let steps = (i128::from(number).clamp(min, max) - min + step / 2) / step;
        (min + steps.min((max - min) / step) * step) as i64
    }
}

/// For an integer menu the label is the item's number. An empty label is one that is not known.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MenuItem {
    pub index: u32,
    pub label: String,
}

bitflags::bitflags! {
    /// The kernel's `V4L2_CTRL_FLAG_*`.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Flags: u32 {
        const DISABLED = 0x0001;
        const GRABBED = 0x0002;
        const READ_ONLY = 0x0004;
        const UPDATE = 0x0008;
        const INACTIVE = 0x0010;
        const SLIDER = 0x0020;
        const WRITE_ONLY = 0x0040;
        const VOLATILE = 0x0080;
        const HAS_PAYLOAD = 0x0100;
        const EXECUTE_ON_WRITE = 0x0200;
        const MODIFY_LAYOUT = 0x0400;
        const DYNAMIC_ARRAY = 0x0800;
    }
}

impl Flags {
    /// As `v4l2-ctl` spells them.
    pub fn words(self) -> Vec<String> {
        self.iter_names().map(|(name, _)| name.to_lowercase().replace('_', "-")).collect()
    }

    pub fn from_word(word: &str) -> Option<Self> {
        Self::from_name(&word.to_uppercase().replace('-', "_"))
    }
}

impl Control {
    /// A single, writable value with no known default.
    pub fn new(id: Id, label: impl Into<String>, kind: Kind, range: Range) -> Self {
        Self {
            id,
            label: label.into(),
            kind,
            range,
            default: None,
            flags: Flags::empty(),
            dims: Vec::new(),
            element_size: 0,
            menu: Vec::new(),
            bounds: None,
            wait: None,
        }
    }

    pub fn with_menu(id: Id, label: impl Into<String>, menu: Vec<MenuItem>) -> Self {
        let indexes = || menu.iter().map(|item| i64::from(item.index));
        let range = Range::new(indexes().min().unwrap_or(0), indexes().max().unwrap_or(0), 1);
        Self { menu, ..Self::new(id, label, Kind::Menu, range) }
    }

    /// The name that `v4l2-ctl` prints on today's kernels; the id if the label gives none.
    pub fn name(&self) -> String {
        let (own, modern) = (names::normalize(&self.label), names::canonical(&self.label));
        if own.is_empty() {
            self.id.to_string()
        } else if names::known_id(&modern) == Some(self.id) {
            modern
        } else {
            own
        }
    }

    pub fn item(&self, index: i64) -> Option<&MenuItem> {
        self.menu.iter().find(|item| i64::from(item.index) == index)
    }

    /// How many elements the value has, or may have if the array is dynamic.
    pub fn elements(&self) -> usize {
        self.dims.iter().fold(1, |product, &dim| product.saturating_mul(dim as usize))
    }

    /// What in this description is past our limits, if anything is.
    pub fn excess(&self) -> Option<String> {
        // A driver is asked for each index of a control's range, while the others are lists.
        let items = match self.id.class() {
            Id::VENDOR_CLASS | Id::VIDEO_CLASS => self.menu.len() as i64,
            _ => self.range.max.saturating_sub(self.range.min.max(0)),
        };
        let bytes = self.elements().saturating_mul(self.element_size as usize);
        let (what, limit) = if self.kind.is_menu() && items >= limits::MENU_ITEMS.into() {
            ("menu items", limits::MENU_ITEMS as usize)
        } else if self.elements() > limits::ARRAY_ELEMENTS {
            ("elements", limits::ARRAY_ELEMENTS)
        } else if bytes > limits::PAYLOAD_BYTES {
            ("bytes", limits::PAYLOAD_BYTES)
        } else {
            return None;
        };
        Some(format!("it claims more {what} than the limit of {limit}"))
    }

    pub fn is_readable(&self) -> bool {
        !self.flags.contains(Flags::WRITE_ONLY) && self.kind != Kind::Button
    }

    /// Whether a value that was read can be what the device holds. Some cameras answer with
    /// numbers far outside the range, while writes work.
    pub fn is_plausible(&self, read: &Value) -> bool {
        self.id.is_video() || self.admits(read)
    }

    /// The closest other value that it takes. Upwards first, which never turns a light off.
    pub fn neighbour(&self, value: &Value) -> Option<Value> {
        let number = value.as_int().filter(|_| !self.id.is_video())?;
        let step = i64::try_from(self.range.step.max(1)).ok()?;
        let items = || self.menu.iter().map(|item| i64::from(item.index));
        let (above, below) = match self.kind {
            Kind::Menu | Kind::IntegerMenu => {
                (items().find(|&item| item > number), items().rfind(|&item| item < number))
            }
            Kind::Bitmask | Kind::Button => return None,
            _ => (number.checked_add(step), number.checked_sub(step)),
        };
        above.into_iter().chain(below).map(Value::Int).find(|other| self.admits(other))
    }

    /// The name under which uvcdynctrl maps Logitech's LED. Its default can be "Off".
    pub fn is_light(&self) -> bool {
        self.name() == "led1_mode"
    }

    /// Its default, if that may be written unasked.
    pub fn safe_default(&self) -> Option<Value> {
        let is_safe =
            !self.is_light() && !self.is_action() && !self.flags.contains(Flags::READ_ONLY);
        self.default.clone().filter(|default| is_safe && self.takes_exactly(default))
    }

    /// Whether a write does something rather than sets something.
    pub fn is_action(&self) -> bool {
        self.kind == Kind::Button
            || self.flags.contains(Flags::EXECUTE_ON_WRITE)
            || self.id.is_action()
    }

    /// Why this control's value is not one to store and write back unasked, if it is not.
    pub fn why_not_state(&self) -> Option<&'static str> {
        let is_bytes = matches!(self.kind, Kind::U8 | Kind::Compound);
        if self.flags.contains(Flags::READ_ONLY) {
            Some("read-only")
        } else if self.is_action() {
            Some("an action")
        } else if self.flags.contains(Flags::WRITE_ONLY) {
            Some("write-only")
        } else if self.flags.contains(Flags::VOLATILE) {
            Some("set by the device itself")
        } else if is_bytes && self.id.is_private() {
            Some("a vendor's own bytes, which may be a calibration")
        } else {
            None
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_stays_on_a_step_inside_the_range() {
        let range = Range::new(3, 20, 5);
        assert_eq!([3, 5, 6, 19, 20].map(|n| range.nearest(n)), [3, 3, 8, 18, 18]);
        assert_eq!(Range::new(0, 9, 0).nearest(7), 7);
        assert_eq!(Range::new(i64::MIN, i64::MAX, 1).nearest(i64::MAX), i64::MAX);
    }

    #[test]
    fn only_the_standard_control_takes_the_new_name() {
        let named =
            |id| Control::new(Id(id), "Exposure (Absolute)", Kind::Integer, Range::default());
        assert_eq!(named(0x009a_0902).name(), "exposure_time_absolute");
        assert_eq!(named(0x009a_2001).name(), "exposure_absolute");
    }
}
