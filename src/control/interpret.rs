//! Gives what a person wrote the meaning that it has for one control.

use std::collections::BTreeMap;

use super::{Control, Flags, Id, Kind, Literal, MenuItem, Range, Value, names, video};
use crate::limits;
use crate::text::{Fault, quoted, shortened};

/// Why a literal is no value of a control.
#[derive(Clone, Debug, PartialEq)]
pub enum ValueError {
    /// It never could be.
    Type(Fault),
    /// It is outside what the control offers now.
    Range(Fault),
}

impl ValueError {
    pub fn into_fault(self) -> Fault {
        let (Self::Type(fault) | Self::Range(fault)) = self;
        fault
    }
}

impl Control {
    /// The value to write for `literal`, and a warning if that had to be rounded.
    pub fn interpret(&self, literal: &Literal) -> Result<(Value, Option<Fault>), ValueError> {
        if self.means_default(literal) {
            return Ok((self.usable_default()?, None));
        }
        let exact = self.convert(literal)?;
        let fitted = self.fit(&exact)?;
        let warning = (fitted != exact && self.kind.is_number()).then(|| {
            let (name, step) = (self.name(), self.range.step);
            let (exact, fitted) = (self.show(&exact), self.show(&fitted));
            Fault::new(format!("{name} moves in steps of {step}: {exact} is rounded to {fitted}"))
        });
        Ok((fitted, warning))
    }

    /// `from` plus or minus `amount`, a number or a part of the range. It moves by a step at
    /// least, and stops at the range's end.
    pub fn moved(&self, from: Option<&Value>, sign: i128, amount: &Literal) -> Result<i64, Fault> {
        let (name, Range { min, max, step }) = (self.name(), self.range);
        let from =
            from.and_then(Value::as_int).filter(|_| self.kind.is_number()).ok_or_else(|| {
                Fault::new(format!("{name} is not a number, so it takes no += or -="))
                    .help(format!("it takes {}", self.expectation()))
            })?;
        let part = || Some(i128::from(self.convert_number(amount)?) - i128::from(min));
        let is_part = amount.as_text().is_some_and(|text| text.trim().ends_with('%'));
        let size =
            if is_part { part() } else { amount.as_int().map(i128::from) }.ok_or_else(|| {
                Fault::new(format!("{name} cannot move by {}", shortened(&amount.to_string())))
                    .help("give a number, or a part of the range such as 10%")
            })?;
        let distance = sign * size.signum() * size.abs().max(step.into());
        let goal = (i128::from(from) + distance).clamp(min.into(), max.max(min).into());
        Ok(self.range.nearest(goal as i64))
    }

    /// Whether the device could be given `value` back. Some hold one outside their own range.
    pub fn admits(&self, value: &Value) -> bool {
        self.fit(value).is_ok()
    }

    /// Whether a write of `value` would give that very value. Some hold one off their own step.
    pub fn takes_exactly(&self, value: &Value) -> bool {
        self.fit(value).as_ref() == Ok(value)
    }

    fn means_default(&self, literal: &Literal) -> bool {
        let says_default =
            literal.as_text().is_some_and(|t| t.trim().eq_ignore_ascii_case("default"));
        *literal == Literal::Default
            || (says_default && self.kind != Kind::String && self.labelled("default").is_empty())
    }

    fn usable_default(&self) -> Result<Value, ValueError> {
        let refuse = |why: String| Fault::new(why).help(format!("give {}", self.expectation()));
        let name = self.name();
        let default = self.default.as_ref();
        let default = default
            .ok_or_else(|| ValueError::Type(refuse(format!("{name} has no known default"))))?;
        self.fit(default).map_err(|_| {
            let default = self.show(default);
            ValueError::Range(refuse(format!(
                "the default of {name}, {default}, is outside its own range"
            )))
        })
    }

    /// The value that `literal` stands for, whether or not it is in range.
    pub fn convert(&self, literal: &Literal) -> Result<Value, ValueError> {
        if self.dims.is_empty() {
            return self.convert_element(literal);
        }
        let mut leaves = Vec::new();
        flatten(literal, &mut leaves);
        let (size, is_dynamic) = (self.elements(), self.flags.contains(Flags::DYNAMIC_ARRAY));
        let fills = !matches!(literal, Literal::Array(_)) && size <= limits::ARRAY_ELEMENTS;
        if fills {
            return Ok(Value::Array(vec![self.convert_element(literal)?; size]));
        }
        let has_shape = is_flat(literal) || has_dims(literal, &self.dims);
        if !(leaves.len() == size && has_shape || is_dynamic && (1..=size).contains(&leaves.len()))
        {
            let fault = format!("{} does not take an array of this size or shape", self.name());
            let given = leaves.len();
            let help = format!("it takes {}; this one has {given} elements", self.expectation());
            return Err(ValueError::Range(Fault::new(fault).help(help)));
        }
        let elements = leaves.into_iter().map(|leaf| self.convert_element(leaf));
        Ok(Value::Array(elements.collect::<Result<_, _>>()?))
    }

    fn convert_element(&self, literal: &Literal) -> Result<Value, ValueError> {
        let value = match &self.kind {
            Kind::Menu | Kind::IntegerMenu => return self.convert_item(literal),
            Kind::Boolean => literal.as_bool().map(|truth| Value::Int(truth.into())),
            Kind::Button => Some(Value::Int(1)),
            // A mask with bit 31 set is printed as a negative number by older tools.
            Kind::Bitmask => literal.as_int().map(|bits| match i32::try_from(bits) {
                Ok(signed) => Value::Int(signed.cast_unsigned().into()),
                Err(_) => Value::Int(bits),
            }),
            Kind::String => literal.as_text().map(|text| Value::Text(text.into())),
            Kind::Area | Kind::FrameSize(_) => area(literal),
            Kind::Rect => rect(literal),
            Kind::Compound => literal.as_text().and_then(hex_bytes).map(Value::Bytes),
            Kind::FrameRate(_) => video::parse_rate(literal).map(Value::Int),
            Kind::Timings(_) => (literal.as_text())
                .filter(|text| text.trim().eq_ignore_ascii_case(video::DETECT))
                .map(|_| Value::Int(1)),
            Kind::Integer | Kind::Integer64 | Kind::U8 | Kind::U16 | Kind::U32 => {
                self.convert_number(literal).map(Value::Int)
            }
        };
        value.ok_or_else(|| ValueError::Type(self.refusal(&literal.to_string())))
    }

    fn convert_number(&self, literal: &Literal) -> Option<i64> {
        let (min, max) = (self.range.min, self.range.max);
        let has_range = !self.flags.contains(Flags::DISABLED);
        if let Some(percent) = literal.as_text().and_then(|text| text.trim().strip_suffix('%'))
            && has_range
        {
            let percent =
                percent.trim().parse::<f64>().ok().filter(|p| (0.0..=100.0).contains(p))?;
            let millionths = (percent * 1e4).round() as i128;
            let offset = ((i128::from(max) - i128::from(min)) * millionths + 500_000) / 1_000_000;
            return Some(self.range.nearest((i128::from(min) + offset) as i64));
        }
        // Some drivers describe a switch as an integer from 0 to 1.
        let as_switch = || literal.as_bool().filter(|_| (min, max) == (0, 1)).map(i64::from);
        literal.as_int().or_else(as_switch)
    }

    fn convert_item(&self, literal: &Literal) -> Result<Value, ValueError> {
        let refusal = || self.refusal(&literal.to_string());
        let number = literal.as_int().filter(|_| self.id != Id::PIXEL_FORMAT);
        let label = match (literal, number) {
            // `fov=65` can only mean "65°".
            (_, Some(number)) if self.kind == Kind::Menu && !self.range.contains(number) => {
                &number.to_string()
            }
            (Literal::Int(_) | Literal::Word(_), Some(index)) => return Ok(Value::Int(index)),
            (Literal::Text(label) | Literal::Word(label), _) => label.as_str(),
            (Literal::Bool(truth), _) => ["off", "on"][usize::from(*truth)],
            _ => return Err(ValueError::Type(refusal())),
        };
        match (self.labelled(label).as_slice(), number) {
            ([item], _) => Ok(Value::Int(item.index.into())),
            ([], Some(index)) if self.kind == Kind::Menu => Ok(Value::Int(index)),
            ([], None) if matches!(literal, Literal::Word(_)) => {
                match self.beginning_with(label)[..] {
                    [item] => Ok(Value::Int(item.index.into())),
                    _ => Err(ValueError::Range(refusal())),
                }
            }
            ([], _) => Err(ValueError::Range(refusal())),
            (items, _) => {
                let fault = format!("{} has several items labelled {}", self.name(), quoted(label));
                let indexes = crate::text::listed(items.iter().map(|item| item.index));
                Err(ValueError::Range(
                    Fault::new(fault).help(format!("give one of the indexes {indexes}")),
                ))
            }
        }
    }

    /// For the command line. A profile must stay right when a kernel adds an item.
    fn beginning_with(&self, start: &str) -> Vec<&MenuItem> {
        let start = names::normalize(start);
        let begins = |item: &&MenuItem| names::normalize(&item.label).starts_with(&start);
        let has_letter = start.contains(|c: char| c.is_ascii_alphabetic());
        self.menu.iter().filter(begins).filter(|_| has_letter).collect()
    }

    /// The items that `label` names, by the strictest comparison that finds any.
    pub(super) fn labelled(&self, label: &str) -> Vec<&MenuItem> {
        let comparisons: [fn(char) -> bool; 3] = [
            |_| false,
            |c| c.is_whitespace() || c == '_',
            // Dots and signs stay: level "4.1" is not "41", nor "-1000" "1000".
            |c| !c.is_alphanumeric() && !matches!(c, '.' | '-'),
        ];
        let found = comparisons.into_iter().map(|ignored| {
            let essence = |text: &str| text.replace(ignored, "").to_lowercase();
            let wanted = essence(label);
            let is_named = |item: &&MenuItem| !wanted.is_empty() && essence(&item.label) == wanted;
            self.menu.iter().filter(is_named).collect::<Vec<_>>()
        });
        found.into_iter().find(|items| !items.is_empty()).unwrap_or_default()
    }

    /// `value` as the device will take it: checked against the range, and on a step.
    fn fit(&self, value: &Value) -> Result<Value, ValueError> {
        let range = self.range;
        let fitted = match (&self.kind, value) {
            (_, Value::Array(elements)) => {
                let fitted = elements.iter().map(|element| self.fit(element));
                return Ok(Value::Array(fitted.collect::<Result<_, _>>()?));
            }
            (Kind::FrameSize(offers), size) => return video::fit_size(offers, size),
            (Kind::FrameRate(offers), Value::Int(rate)) => return video::fit_rate(offers, *rate),
            (kind, Value::Int(number)) if kind.is_number() => {
                range.contains(*number).then(|| Value::Int(range.nearest(*number)))
            }
            _ => self.is_offered(value).then(|| value.clone()),
        };
        fitted.ok_or_else(|| ValueError::Range(self.refusal(&self.show_element(value))))
    }

    fn is_offered(&self, value: &Value) -> bool {
        match (&self.kind, value) {
            // A standard is a set of bits, and the driver names only the usual sets.
            (_, Value::Int(bits)) if self.id == Id::STANDARD => {
                *bits > 0 && self.menu.iter().any(|item| bits & i64::from(item.index) != 0)
            }
            (Kind::Menu | Kind::IntegerMenu, Value::Int(index)) => self.item(*index).is_some(),
            (Kind::Boolean, Value::Int(truth)) => matches!(truth, 0 | 1),
            (Kind::Bitmask, Value::Int(bits)) => bits & !self.range.max == 0,
            // U+FFFD stands for bytes that were not UTF-8, and is not what the device held.
            (_, Value::Text(text)) => {
                let length = text.len() as i64;
                self.range.contains(length)
                    && self.range.nearest(length) == length
                    && !text.contains(['\0', '\u{fffd}'])
            }
            (_, Value::Area { .. } | Value::Rect { .. }) => self.is_within_bounds(value),
            (_, Value::Bytes(bytes)) => bytes.len() == self.element_size as usize,
            _ => true,
        }
    }

    fn refusal(&self, given: &str) -> Fault {
        Fault::new(format!("{} cannot be {}", self.name(), shortened(given)))
            .help(format!("it takes {}", self.expectation()))
    }
}

fn flatten<'a>(literal: &'a Literal, leaves: &mut Vec<&'a Literal>) {
    match literal {
        Literal::Array(items) => items.iter().for_each(|item| flatten(item, leaves)),
        leaf => leaves.push(leaf),
    }
}

fn is_flat(literal: &Literal) -> bool {
    matches!(literal, Literal::Array(items) if items.iter().all(|item| has_dims(item, &[])))
}

fn has_dims(literal: &Literal, dims: &[u32]) -> bool {
    match (literal, dims.split_first()) {
        (Literal::Array(items), Some((&length, inner))) => {
            items.len() == length as usize && items.iter().all(|item| has_dims(item, inner))
        }
        (Literal::Array(_), None) | (_, Some(_)) => false,
        (_, None) => true,
    }
}

/// The numbers under exactly these keys.
fn fields<const N: usize>(table: &BTreeMap<String, Literal>, keys: [&str; N]) -> Option<[i64; N]> {
    let field =
        |key| table.iter().find(|(name, _)| name.trim().eq_ignore_ascii_case(key))?.1.as_int();
    let numbers: Vec<_> = keys.into_iter().map(field).collect::<Option<_>>()?;
    numbers.try_into().ok().filter(|_| table.len() == N)
}

fn area(literal: &Literal) -> Option<Value> {
    let [width, height] = match literal {
        Literal::Table(table) => fields(table, ["width", "height"])?,
        other => {
            let (width, height) = other.as_text()?.split_once(['x', 'X', '×'])?;
            [width.trim().parse().ok()?, height.trim().parse().ok()?]
        }
    };
    Some(Value::Area { width: width.try_into().ok()?, height: height.try_into().ok()? })
}

fn rect(literal: &Literal) -> Option<Value> {
    let Literal::Table(table) = literal else { return None };
    let [left, top, width, height] = fields(table, ["left", "top", "width", "height"])?;
    Some(Value::Rect {
        left: left.try_into().ok()?,
        top: top.try_into().ok()?,
        width: width.try_into().ok()?,
        height: height.try_into().ok()?,
    })
}

/// Reads "0a1b", "0a 1b", "0a:1b" or "0x0a1b".
pub(super) fn hex_bytes(text: &str) -> Option<Vec<u8>> {
    let digits = text.trim().trim_start_matches("0x").chars();
    let digits = digits.filter(|&c| !c.is_whitespace() && c != ':').map(|c| c.to_digit(16));
    let digits: Vec<u32> = digits.collect::<Option<_>>()?;
    let (pairs, odd) = digits.as_chunks();
    odd.is_empty().then(|| pairs.iter().map(|[high, low]| (high << 4 | low) as u8).collect())
}

#[cfg(test)]
mod tests;
