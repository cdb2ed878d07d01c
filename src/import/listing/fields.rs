//! The text after a control's type, and the ways in which v4l2-ctl prints values there.

use std::collections::BTreeMap;

use crate::control::Literal;

pub const KEYS: [&str; 9] =
    ["min=", "max=", "step=", "default=", "value=", "flags=", "dims=", "elems=", "type="];

/// The `key=value` pairs of an entry. Spaces mean nothing here, as wrapping adds and drops them.
pub struct Fields {
    values: BTreeMap<&'static str, String>,
    /// The inside of each `[…]`.
    dims: Vec<String>,
}

impl Fields {
    /// None if a key comes twice, as when lines have run together.
    pub fn parse(text: &str) -> Option<Self> {
        // Before there was `dims=`, the brackets followed the last number.
        let (text, dims) = cut_out(text, '[', ']');
        let dims = dims.map(|dims| squeezed(dims).split("][").map(String::from).collect());
        let text = squeezed(&text).to_ascii_lowercase();
        let mut starts: Vec<_> = KEYS.iter().flat_map(|key| text.match_indices(key)).collect();
        starts.sort_unstable();
        let ends = starts.iter().skip(1).map(|(start, _)| *start).chain([text.len()]);
        let mut values = BTreeMap::new();
        for (&(start, found), end) in starts.iter().zip(ends) {
            let key = KEYS.into_iter().find(|key| *key == found)?;
            let earlier = values.insert(key, text.get(start + key.len()..end)?.to_owned());
            earlier.is_none().then_some(())?;
        }
        Some(Self { values, dims: dims.unwrap_or_default() })
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.values.get(key).map(String::as_str)
    }

    pub fn dims(&self) -> Option<Vec<u32>> {
        const MOST_DIMS: usize = 4;
        let dims = self.dims.iter().map(|dim| dim.parse().ok().filter(|&dim| dim > 0));
        dims.collect::<Option<Vec<_>>>().filter(|dims| dims.len() <= MOST_DIMS)
    }
}

pub fn squeezed(text: &str) -> String {
    text.replace(' ', "")
}

/// `text` without the stretch from the first `open` to the last `close`, and the inside of that.
pub fn cut_out(text: &str, open: char, close: char) -> (String, Option<&str>) {
    let parts =
        text.split_once(open).and_then(|(before, rest)| Some((before, rest.rsplit_once(close)?)));
    match parts {
        Some((before, (inside, after))) => (format!("{before}{after}"), Some(inside)),
        None => (text.to_owned(), None),
    }
}

/// A mask with bit 31 set may be shown with 32 more ones before it.
pub fn integer(text: &str) -> Option<i64> {
    let wide = || u64::from_str_radix(text.strip_prefix("0x")?, 16).ok().map(u64::cast_signed);
    Literal::Word(text.into()).as_int().or_else(wide)
}

/// v4l2-ctl shows line breaks and backslashes as C does, and any byte that is not ASCII in octal.
pub fn unescaped(text: &str) -> String {
    let (mut bytes, mut rest) = (Vec::new(), text.as_bytes());
    while let Some(&first) = rest.first() {
        let (byte, length) = match *rest {
            [b'\\', b'n', ..] => (b'\n', 2),
            [b'\\', b'r', ..] => (b'\r', 2),
            [b'\\', b'f', ..] => (0x0c, 2),
            [b'\\', b'\\', ..] => (b'\\', 2),
            [b'\\', high @ b'0'..=b'3', middle @ b'0'..=b'7', low @ b'0'..=b'7', ..] => {
                ((high & 7) << 6 | (middle & 7) << 3 | low & 7, 4)
            }
            _ => (first, 1),
        };
        bytes.push(byte);
        rest = &rest[length..];
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
