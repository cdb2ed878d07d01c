//! Numbers from USB Video Class 1.1, chapters 3 and 4.

use serde::Deserialize;

/// Unit ids. Extension units count up from the last.
pub const TERMINAL: u8 = 1;
pub const PROCESSING: u8 = 2;
pub const OUTPUT: u8 = 3;
pub const FIRST_EXTENSION: u8 = 4;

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
    U16,
    I16,
    I32,
}

impl Integer {
    pub fn size(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::U16 | Self::I16 => 2,
            Self::I32 => 4,
        }
    }

    pub fn decode(self, bytes: &[u8]) -> i64 {
        match self {
            Self::U8 => bytes[0].into(),
            Self::U16 => u16::from_le_bytes([bytes[0], bytes[1]]).into(),
            Self::I16 => i16::from_le_bytes([bytes[0], bytes[1]]).into(),
            Self::I32 => i32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]).into(),
        }
    }
}

/// Where a control is, and how it travels.
pub struct Layout {
    pub unit: u8,
    pub selector: u8,
    /// Its bit in the unit's `bmControls`.
    pub bit: u8,
    pub integer: Integer,
    pub fields: usize,
}

/// The layout of a control that the specification defines.
pub fn standard(name: &str) -> Option<Layout> {
    use Integer::{I16, I32, U8, U16};
    let (unit, selector, bit, integer, fields) = match name {
        "auto_exposure" => (TERMINAL, 0x02, 1, U8, 1),
        "exposure_priority" => (TERMINAL, 0x03, 2, U8, 1),
        "exposure" => (TERMINAL, 0x04, 3, I32, 1),
        "focus" => (TERMINAL, 0x06, 5, U16, 1),
        "auto_focus" => (TERMINAL, 0x08, 17, U8, 1),
        "zoom" => (TERMINAL, 0x0b, 9, U16, 1),
        "pan_tilt" => (TERMINAL, 0x0d, 11, I32, 2),
        "privacy" => (TERMINAL, 0x11, 18, U8, 1),
        "backlight" => (PROCESSING, 0x01, 8, U16, 1),
        "brightness" => (PROCESSING, 0x02, 0, I16, 1),
        "contrast" => (PROCESSING, 0x03, 1, U16, 1),
        "gain" => (PROCESSING, 0x04, 9, U16, 1),
        "power_line" => (PROCESSING, 0x05, 10, U8, 1),
        "hue" => (PROCESSING, 0x06, 2, I16, 1),
        "saturation" => (PROCESSING, 0x07, 3, U16, 1),
        "sharpness" => (PROCESSING, 0x08, 4, U16, 1),
        "gamma" => (PROCESSING, 0x09, 5, U16, 1),
        "white_balance" => (PROCESSING, 0x0a, 6, U16, 1),
        "auto_white_balance" => (PROCESSING, 0x0b, 12, U8, 1),
        "auto_hue" => (PROCESSING, 0x10, 11, U8, 1),
        _ => return None,
    };
    Some(Layout { unit, selector, bit, integer, fields })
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
