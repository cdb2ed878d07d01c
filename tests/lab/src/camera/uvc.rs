//! Numbers from USB Video Class 1.5, chapters 3 and 4.

use serde::Deserialize;

use super::topology::UnitKind;

/// Bits of the answer to `GET_INFO`.
pub const CAN_GET: u8 = 0x01;
pub const CAN_SET: u8 = 0x02;
pub const AUTO_UPDATE: u8 = 0x08;

/// The camera refuses a request, with a request error code.
#[derive(Clone, Copy)]
pub struct Stall(pub u8);

impl Stall {
    pub const NOT_READY: Self = Self(1);
    pub const WRONG_STATE: Self = Self(2);
    pub const OUT_OF_RANGE: Self = Self(4);
    pub const INVALID_CONTROL: Self = Self(6);
    pub const INVALID_REQUEST: Self = Self(7);
    pub const UNKNOWN: Self = Self(0xff);
}

pub type Reply = Result<Vec<u8>, Stall>;

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub enum Request {
    SetCur,
    GetCur,
    GetMin,
    GetMax,
    GetRes,
    GetLen,
    GetInfo,
    GetDef,
}

impl Request {
    /// The request with this `bRequest`, and its name.
    pub fn decode(code: u8) -> Option<(Self, &'static str)> {
        Some(match code {
            0x01 => (Self::SetCur, "SET_CUR"),
            0x81 => (Self::GetCur, "GET_CUR"),
            0x82 => (Self::GetMin, "GET_MIN"),
            0x83 => (Self::GetMax, "GET_MAX"),
            0x84 => (Self::GetRes, "GET_RES"),
            0x85 => (Self::GetLen, "GET_LEN"),
            0x86 => (Self::GetInfo, "GET_INFO"),
            0x87 => (Self::GetDef, "GET_DEF"),
            _ => return None,
        })
    }
}

/// The type of a control's fields on the wire.
#[derive(Clone, Copy)]
pub enum Integer {
    U8,
    I8,
    U16,
    I16,
    I32,
}

impl Integer {
    pub fn size(self) -> usize {
        match self {
            Self::U8 | Self::I8 => 1,
            Self::U16 | Self::I16 => 2,
            Self::I32 => 4,
        }
    }

    pub fn decode(self, bytes: &[u8]) -> i64 {
        match self {
            Self::U8 => bytes[0].into(),
            Self::I8 => bytes[0].cast_signed().into(),
            Self::U16 => u16::from_le_bytes([bytes[0], bytes[1]]).into(),
            Self::I16 => i16::from_le_bytes([bytes[0], bytes[1]]).into(),
            Self::I32 => i32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]).into(),
        }
    }
}

/// How a control is addressed within its unit, and how it travels.
#[derive(Clone, Copy)]
pub struct Layout {
    pub selector: u8,
    /// Its bit in the unit's `bmControls`.
    pub bit: u8,
    pub integer: Integer,
    pub fields: usize,
}

/// A control that the specification defines.
pub struct Standard {
    pub name: &'static str,
    pub unit: UnitKind,
    pub layout: Layout,
    /// Its keys where a camera file gives a unit's bitmap and no more.
    pub usual: &'static str,
}

const fn row(
    name: &'static str,
    unit: UnitKind,
    (selector, bit): (u8, u8),
    (integer, fields): (Integer, usize),
    usual: &'static str,
) -> Standard {
    Standard { name, unit, layout: Layout { selector, bit, integer, fields }, usual }
}

const SWITCH: &str = "max = 1";
const SWITCHED_ON: &str = "max = 1, default = 1";
const MIDWAY: &str = "default = 128";
/// Top, left, bottom, right, and the automatic functions that use it.
const REGION: &str = "min = [0, 0, 3, 3, 0], max = [0, 0, 47, 63, 1], default = [0, 0, 47, 63, 1]";

#[rustfmt::skip]
pub const STANDARD: &[Standard] = {
    use Integer::{I8, I16, I32, U8, U16};
    use UnitKind::{Camera, Processing};
    &[
        row("auto_exposure", Camera, (0x02, 1), (U8, 1), "step = 9, default = 8"),
        row("exposure_priority", Camera, (0x03, 2), (U8, 1), SWITCH),
        row("exposure", Camera, (0x04, 3), (I32, 1), "min = 3, max = 2047, default = 250"),
        row("focus", Camera, (0x06, 5), (U16, 1), "max = 250, step = 5"),
        row("iris", Camera, (0x09, 7), (U16, 1), "max = 100, default = 20"),
        row("iris_move", Camera, (0x0a, 8), (I8, 1), "min = -1, max = 1"),
        row("zoom", Camera, (0x0b, 9), (U16, 1), "min = 100, max = 500, default = 100"),
        row("zoom_move", Camera, (0x0c, 10), (I8, 3), "min = [-1, 0, 0], max = [1, 1, 7]"),
        row("pan_tilt", Camera, (0x0d, 11), (I32, 2), "min = -36000, max = 36000, step = 3600"),
        row("pan_tilt_move", Camera, (0x0e, 12), (I8, 4), "min = [-1, 0, -1, 0], max = [1, 7, 1, 7]"),
        row("auto_focus", Camera, (0x08, 17), (U8, 1), SWITCHED_ON),
        row("privacy", Camera, (0x11, 18), (U8, 1), "max = 1, info = 9"),
        row("region", Camera, (0x14, 21), (U16, 5), REGION),
        row("brightness", Processing, (0x02, 0), (I16, 1), MIDWAY),
        row("contrast", Processing, (0x03, 1), (U16, 1), MIDWAY),
        row("hue", Processing, (0x06, 2), (I16, 1), "min = -180, max = 180"),
        row("saturation", Processing, (0x07, 3), (U16, 1), MIDWAY),
        row("sharpness", Processing, (0x08, 4), (U16, 1), MIDWAY),
        row("gamma", Processing, (0x09, 5), (U16, 1), "min = 72, max = 500, default = 100"),
        row("white_balance", Processing, (0x0a, 6), (U16, 1), "min = 2000, max = 6500, default = 4000"),
        row("backlight", Processing, (0x01, 8), (U16, 1), SWITCH),
        row("gain", Processing, (0x04, 9), (U16, 1), ""),
        row("power_line", Processing, (0x05, 10), (U8, 1), "max = 2, default = 2"),
        row("auto_hue", Processing, (0x10, 11), (U8, 1), SWITCH),
        row("auto_white_balance", Processing, (0x0b, 12), (U8, 1), SWITCHED_ON),
    ]
};

pub fn standard(name: &str) -> Option<&'static Standard> {
    STANDARD.iter().find(|control| control.name == name)
}

/// The automatic mode above a manual control, and the values of that mode which allow a write.
pub fn gate(name: &str) -> Option<(&'static str, &'static [i64])> {
    Some(match name {
        "exposure" => ("auto_exposure", &[1, 4]),
        "focus" => ("auto_focus", &[0]),
        "white_balance" => ("auto_white_balance", &[0]),
        "hue" => ("auto_hue", &[0]),
        _ => return None,
    })
}
