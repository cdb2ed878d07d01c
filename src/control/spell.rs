//! Values and ranges in words: for a profile, so that they read back the same, and for people.

use super::{Control, Flags, Kind, Literal, Value, video};
use crate::text::{listed, quoted, shortened};

impl Control {
    /// `value` as TOML that `interpret` reads back, with labels where they are unambiguous.
    pub fn spell(&self, value: &Value) -> String {
        self.spell_with(value, &|element| {
            self.label_of(element).unwrap_or_else(|| self.raw(element))
        })
    }

    /// `value` as TOML that `convert` reads back without help from the menu or the range.
    pub fn spell_raw(&self, value: &Value) -> String {
        self.spell_with(value, &|element| match (&self.kind, element) {
            (Kind::Boolean, Value::Int(number)) => number.to_string(),
            _ => self.raw(element),
        })
    }

    /// `value` as a setting would give it.
    pub fn literal(&self, value: &Value) -> Literal {
        Literal::from_argument(&self.spell(value))
    }

    /// `value` for a message or a table, cut to fit a line.
    pub fn show(&self, value: &Value) -> String {
        shortened(&self.spell_with(value, &|element| self.show_element(element)))
    }

    pub(super) fn show_element(&self, value: &Value) -> String {
        match value.as_int().and_then(|index| self.item(index)) {
            Some(item) if !item.label.is_empty() => quoted(&item.label),
            _ => self.raw(value),
        }
    }

    fn spell_with(&self, value: &Value, element: &dyn Fn(&Value) -> String) -> String {
        let Value::Array(elements) = value else { return element(value) };
        let is_full = elements.len() == self.elements();
        match elements.as_slice() {
            [first, rest @ ..] if is_full && rest.iter().all(|other| other == first) => {
                element(first)
            }
            _ if is_full => nested(elements, &self.dims, element),
            _ => nested(elements, &[], element),
        }
    }

    fn label_of(&self, value: &Value) -> Option<String> {
        let label = &self.item(value.as_int()?)?.label;
        let reads_back = self.labelled(label).len() == 1
            && !label.contains('\u{fffd}')
            && self.convert(&Literal::Text(label.clone())).is_ok();
        reads_back.then(|| quoted(label))
    }

    fn raw(&self, value: &Value) -> String {
        match (&self.kind, value) {
            (Kind::Boolean, Value::Int(truth @ (0 | 1))) => (*truth == 1).to_string(),
            (Kind::Bitmask, Value::Int(bits @ 0..)) => format!("{bits:#010x}"),
            (Kind::FrameRate(_), Value::Int(rate)) => video::spell_rate(*rate),
            (Kind::Timings(present), Value::Int(0)) => quoted(present),
            (Kind::Timings(_), _) => quoted(video::DETECT),
            (Kind::FrameSize(_), Value::Area { width, height }) => format!("\"{width}x{height}\""),
            (_, Value::Int(number)) => number.to_string(),
            (_, Value::Text(text)) => quoted(text),
            (_, Value::Area { width, height }) => {
                format!("{{ width = {width}, height = {height} }}")
            }
            (_, Value::Rect { left, top, width, height }) => {
                format!("{{ left = {left}, top = {top}, width = {width}, height = {height} }}")
            }
            (_, Value::Bytes(bytes)) => {
                quoted(&bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>())
            }
            (_, Value::Array(_)) => self.spell_raw(value),
        }
    }

    /// For a value that was read and is not plausible.
    pub fn misread(&self, value: &Value) -> String {
        let (name, value, range) = (self.name(), self.show(value), self.expectation());
        format!("{name} reads as {value}, which is outside its own range ({range})")
    }

    /// What the control takes, to follow "it takes".
    pub fn expectation(&self) -> String {
        let dims: Vec<_> = self.dims.iter().map(u32::to_string).collect();
        let at_most = if self.flags.contains(Flags::DYNAMIC_ARRAY) { "up to " } else { "" };
        match dims.as_slice() {
            [] => self.element_expectation(),
            dims => format!("{at_most}{} of {}", dims.join("×"), self.element_expectation()),
        }
    }

    fn element_expectation(&self) -> String {
        let (min, max, step) = (self.range.min, self.range.max, self.range.step);
        let steps = if step > 1 { format!(" in steps of {step}") } else { String::new() };
        match &self.kind {
            Kind::Boolean => "true or false".into(),
            Kind::Button => "any value".into(),
            Kind::Bitmask => format!("bits of {max:#010x}"),
            Kind::String => format!("text of {min} to {max} bytes{steps}"),
            Kind::Area => format!("{{ width, height }}{}", self.bounds_in_words()),
            Kind::Rect => format!("{{ left, top, width, height }}{}", self.bounds_in_words()),
            Kind::Compound => format!("{} bytes in hex", self.element_size),
            Kind::FrameSize(offers) => listed(offers),
            Kind::Timings(_) => quoted(video::DETECT),
            Kind::FrameRate(offers) => listed(offers.iter().copied().map(video::spell_rates)),
            Kind::Menu | Kind::IntegerMenu => {
                listed(self.menu.iter().map(|item| match (self.id, item.label.as_str()) {
                    (super::Id::PIXEL_FORMAT | super::Id::STANDARD, label) => quoted(label),
                    (_, "") => item.index.to_string(),
                    (_, label) => format!("{} ({})", quoted(label), item.index),
                }))
            }
            Kind::Integer if self.flags.contains(Flags::DISABLED) => {
                "a number; the camera does not give the range".into()
            }
            Kind::Integer | Kind::Integer64 | Kind::U8 | Kind::U16 | Kind::U32 => {
                format!("{min} to {max}{steps}")
            }
        }
    }
}

fn nested(elements: &[Value], dims: &[u32], element: &dyn Fn(&Value) -> String) -> String {
    let items: Vec<_> = match dims {
        [rows, inner @ ..] if !inner.is_empty() && !elements.is_empty() => {
            let rows = elements.chunks(elements.len() / *rows as usize);
            rows.map(|row| nested(row, inner, element)).collect()
        }
        _ => elements.iter().map(element).collect(),
    };
    format!("[{}]", items.join(", "))
}
