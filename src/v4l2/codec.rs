//! Values to and from the bytes that the kernel exchanges.

use super::sys;
use crate::control::{Control, Kind, Value};

/// The size of one element in bytes.
pub fn width(control: &Control) -> usize {
    match control.kind {
        Kind::U8 => 1,
        Kind::U16 => 2,
        Kind::Integer64 | Kind::Area => 8,
        Kind::Rect => 16,
        Kind::String | Kind::Compound => control.element_size.max(1) as usize,
        _ => 4,
    }
}

pub fn encode(control: &Control, value: &Value) -> Vec<u8> {
    let width = width(control);
    let encode_element = |element: &Value| {
        let words = |words: &[u32]| words.iter().flat_map(|word| word.to_ne_bytes()).collect();
        let mut bytes: Vec<u8> = match *element {
            Value::Int(number) if cfg!(target_endian = "big") => {
                number.to_be_bytes()[8 - width.min(8)..].into()
            }
            Value::Int(number) => number.to_le_bytes().into(),
            Value::Text(ref text) => text.clone().into_bytes(),
            Value::Area { width, height } => words(&[width, height]),
            Value::Rect { left, top, width, height } => {
                words(&[left.cast_unsigned(), top.cast_unsigned(), width, height])
            }
            Value::Bytes(ref bytes) => bytes.clone(),
            Value::Array(_) => Vec::new(),
        };
        bytes.resize(width, 0);
        bytes
    };
    value.elements().iter().flat_map(encode_element).collect()
}

/// Short of bytes, an array is shorter and a single value is padded with zeros.
pub fn decode(control: &Control, bytes: &[u8]) -> Value {
    let width = width(control);
    if control.dims.is_empty() {
        let mut bytes = bytes.to_vec();
        bytes.resize(width, 0);
        return decode_element(&control.kind, &bytes);
    }
    Value::Array(
        bytes.chunks_exact(width).map(|bytes| decode_element(&control.kind, bytes)).collect(),
    )
}

fn decode_element(kind: &Kind, bytes: &[u8]) -> Value {
    let word = |index: usize| u32::from_ne_bytes(bytes.as_chunks().0[index]);
    let signed = |index| word(index).cast_signed();
    match kind {
        Kind::U8 => Value::Int(bytes[0].into()),
        Kind::U16 => Value::Int(u16::from_ne_bytes(bytes.as_chunks().0[0]).into()),
        Kind::U32 | Kind::Bitmask => Value::Int(word(0).into()),
        Kind::Integer64 => Value::Int(i64::from_ne_bytes(bytes.as_chunks().0[0])),
        Kind::String => Value::Text(sys::text(bytes)),
        Kind::Area => Value::Area { width: word(0), height: word(1) },
        Kind::Rect => {
            Value::Rect { left: signed(0), top: signed(1), width: word(2), height: word(3) }
        }
        Kind::Compound => Value::Bytes(bytes.to_vec()),
        _ => Value::Int(signed(0).into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::control::{Id, Range};

    #[test]
    fn a_rectangle_is_left_top_width_height() {
        let control = Control::new(Id(1), "", Kind::Rect, Range::default());
        let rect = Value::Rect { left: -1, top: 2, width: 3, height: 4 };
        let bytes = [-1, 2, 3, 4].map(i32::to_ne_bytes).concat();
        assert_eq!(encode(&control, &rect), bytes);
        assert_eq!(decode(&control, &bytes), rect);
    }
}
