/// A value as the device holds it. Booleans, menu indexes and bitmasks are `Int`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Int(i64),
    Text(String),
    Area {
        width: u32,
        height: u32,
    },
    Rect {
        left: i32,
        top: i32,
        width: u32,
        height: u32,
    },
    Bytes(Vec<u8>),
    /// The elements of an array of any dimension, row by row.
    Array(Vec<Value>),
}

impl Value {
    pub fn as_int(&self) -> Option<i64> {
        match self {
            Self::Int(number) => Some(*number),
            _ => None,
        }
    }

    /// The elements of an array, or a single value as the only one.
    pub fn elements(&self) -> &[Self] {
        match self {
            Self::Array(elements) => elements,
            single => std::slice::from_ref(single),
        }
    }
}
