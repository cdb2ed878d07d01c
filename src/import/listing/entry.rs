//! One control of a listing: `gain 0x00980913 (int) : min=0 max=255 step=1 default=0 value=12`.

use std::collections::BTreeMap;

use super::fields::{Fields, KEYS, cut_out, integer, squeezed, unescaped};
use crate::control::{Control, Flags, Id, Kind, MenuItem, Range, Value, names};
use crate::device::Reading;
use crate::import::known;
use crate::import::paste::{Line, mentions};
use crate::limits;

const KINDS: [(&str, Kind); 14] = [
    ("int", Kind::Integer),
    ("int64", Kind::Integer64),
    ("bool", Kind::Boolean),
    ("menu", Kind::Menu),
    ("intmenu", Kind::IntegerMenu),
    ("bitmask", Kind::Bitmask),
    ("button", Kind::Button),
    ("str", Kind::String),
    ("u8", Kind::U8),
    ("u16", Kind::U16),
    ("u32", Kind::U32),
    ("area", Kind::Area),
    ("rect", Kind::Rect),
    ("unknown", Kind::Compound),
];

/// No terminal is so narrow that it breaks a control's line more often.
const MOST_WRAPS: usize = 8;

#[derive(Debug)]
pub struct Entry {
    pub line: usize,
    last_line: usize,
    /// Empty if the driver's label has no ASCII letter.
    pub name: String,
    /// Old versions show none.
    pub id: Option<Id>,
    kind: Kind,
    /// All that follows the type.
    fields: String,
    wraps: usize,
    items: BTreeMap<u32, String>,
}

impl Entry {
    /// The control with which `lines` begin, and how many lines its name, id and type take.
    pub fn at_start_of(lines: &[Line]) -> Option<(Self, usize)> {
        let first = lines.first()?;
        let rejoined = || {
            let second = lines.get(1).filter(|it| it.text.starts_with(['(', '0']))?;
            let entry = Self::parse(first.number, &format!("{} {}", first.text, second.text))?;
            Some((Self { last_line: second.number, ..entry }, 2))
        };
        Self::parse(first.number, &first.text).map(|entry| (entry, 1)).or_else(rejoined)
    }

    pub fn parse(line: usize, text: &str) -> Option<Self> {
        let (head, rest) =
            text.split_once('(').filter(|_| text.len() <= limits::IMPORT_LINE_BYTES)?;
        let (kind, fields) = rest.split_once(')')?;
        let words: Vec<_> = head.split_whitespace().collect();
        let (name, id) = match words[..] {
            [id] if Id::parse(id).is_some() => ("", Id::parse(id)),
            [name] => (name, None),
            [name, id] => (name, Some(Id::parse(id)?)),
            _ => return None,
        };
        let fields = fields.trim_start();
        let is_plausible = name.len() <= limits::IMPORT_NAME_BYTES
            && !name.starts_with(['#', '/'])
            && (fields.is_empty() || fields.starts_with(':'));
        // Each codec's structure has a type name of its own.
        let known = KINDS.iter().find(|(word, _)| word.eq_ignore_ascii_case(kind.trim()));
        let kind = known.map(|(_, kind)| kind.clone()).or(id.map(|_| Kind::Compound))?;
        let (name, fields) = (names::normalize(name), fields.to_owned());
        is_plausible.then_some(Self {
            line,
            last_line: line,
            name,
            id,
            kind,
            fields,
            wraps: 0,
            items: <_>::default(),
        })
    }

    /// Whether this is surely a control, and not a line of C or of prose.
    pub fn is_certain(&self) -> bool {
        self.id.is_some() || self.fields.contains('=')
    }

    pub fn has_value_or_range(&self) -> bool {
        KEYS.iter().any(|key| mentions(&self.fields, key))
    }

    /// Whether the standard control of this name, if there is one, could be of this type.
    pub fn may_be_standard(&self) -> bool {
        let name = names::canonical(&self.name);
        (self.kind == Kind::Menu || known::menu(&name).is_empty())
            && (self.kind != Kind::Integer64 || name == "pixel_rate")
    }

    /// Takes `line` if it is an item of this menu, or the rest of a wrapped line.
    pub fn take(&mut self, line: &Line) -> bool {
        let text = &line.text;
        if let Some((index, label)) = text.split_once(':')
            && let Ok(index) = index.trim().parse()
        {
            let fits = self.kind.is_menu() && label.len() <= limits::IMPORT_NAME_BYTES * 2;
            self.items.extend(fits.then(|| (index, self.label(label))));
            return fits;
        }
        let has_room = self.wraps < MOST_WRAPS && text.len() <= limits::IMPORT_LINE_BYTES;
        let is_rest = has_room && self.items.is_empty() && self.continues_with(line);
        if is_rest {
            self.fields.extend([" ", text]);
            (self.wraps, self.last_line) = (self.wraps + 1, line.number);
        }
        is_rest
    }

    /// A terminal breaks a line anywhere, also within a key, a number or a flag.
    fn continues_with(&self, line: &Line) -> bool {
        let text = line.text.to_ascii_lowercase();
        if text.starts_with(':') || KEYS.iter().any(|key| text.starts_with(key)) {
            return true;
        }
        if line.number != self.last_line + 1 {
            return false;
        }
        let fields = self.fields.to_ascii_lowercase();
        let first = text.split(' ').next().unwrap_or_default();
        let is_open = fields.matches('(').count() > fields.matches(')').count()
            || fields.matches('\'').count() == 1;
        let broken_flag = fields.split_once("flags=").and_then(|(_, flags)| {
            Some(squeezed(&[flags.rsplit(',').next()?, text.split(',').next()?].concat()))
        });
        let is_number = first.bytes().all(|b| b.is_ascii_hexdigit() || b"x-[]/,)@".contains(&b));
        is_open
            || broken_flag.is_some_and(|flag| Flags::from_word(&flag).is_some())
            || KEYS.iter().any(|key| text.contains(key))
            || first.find('=').is_some_and(|at| KEYS.iter().any(|key| key.ends_with(&first[..=at])))
            || first.starts_with(['(', '\''])
            || (first.starts_with('[') && !text.contains([':', '.']))
            || (is_number && (first == text || text.contains(['=', '('])) && !text.contains(':'))
    }

    /// An integer menu's item is shown in decimal and then in hexadecimal.
    fn label(&self, text: &str) -> String {
        if self.kind != Kind::IntegerMenu {
            return text.trim().into();
        }
        let text = squeezed(text).to_ascii_lowercase();
        text.split("0x").next().unwrap_or_default().trim_end_matches('(').into()
    }

    /// The control and its value, or why the entry cannot be used.
    pub fn reading(&self, id: Id) -> Result<Reading, String> {
        let (fields, aside) = match self.kind {
            Kind::String => cut_out(&self.fields, '\'', '\''),
            Kind::Menu | Kind::IntegerMenu => cut_out(&self.fields, '(', ')'),
            _ => (self.fields.clone(), None),
        };
        let damaged = || "its line is incomplete or damaged".to_owned();
        let fields = Fields::parse(&fields).ok_or_else(damaged)?;
        let range = self.range(&fields).ok_or_else(damaged)?;
        let mut control = Control::new(id, &self.name, self.kind.clone(), range);
        control.dims = fields.dims().ok_or_else(damaged)?;
        let flags = fields.get("flags=").unwrap_or_default().split(',');
        control.flags = flags.filter_map(Flags::from_word).collect();
        // Old drivers do not flag their own relative moves.
        if !control.is_action() && known::is_action(&self.name) {
            control.flags |= Flags::EXECUTE_ON_WRITE;
        }
        control.excess().map_or(Ok(()), Err)?;
        control.default = fields.get("default=").and_then(|text| self.value(text));
        let value = match self.kind {
            Kind::String => aside.map(|text| Value::Text(unescaped(text))),
            _ => fields.get("value=").and_then(|text| self.value(text)),
        };
        let value = value.filter(|_| control.is_readable() && control.dims.is_empty());
        if self.kind.is_menu() {
            control.menu = self.menu(&control, value.as_ref().and_then(Value::as_int).zip(aside));
        }
        Ok(Reading { control, value })
    }

    fn range(&self, fields: &Fields) -> Option<Range> {
        let number = |key| fields.get(key).and_then(integer);
        let step = number("step=").map_or(1, i64::unsigned_abs);
        Some(match (&self.kind, number("min=").zip(number("max="))) {
            (Kind::Boolean, _) => Range::new(0, 1, 1),
            (Kind::Bitmask, _) => Range::new(0, number("max=")? & 0xffff_ffff, 0),
            (Kind::Button | Kind::Area | Kind::Rect | Kind::Compound, _) => Range::default(),
            // Old kernels have no range for these, and an old v4l2-ctl prints 0 for each.
            (Kind::Integer64, None | Some((0, 0))) => Range::new(i64::MIN, i64::MAX, 1),
            (_, Some((min, max))) => Range::new(min, max, step),
            (_, None) => return None,
        })
    }

    fn value(&self, text: &str) -> Option<Value> {
        let numbers = || -> Option<Vec<i32>> {
            let pieces = text.split(['(', ')', ',', '/', 'x', '@']).filter(|it| !it.is_empty());
            pieces.map(|piece| piece.parse().ok()).collect()
        };
        let size = |width: i32, height: i32| width.try_into().ok().zip(height.try_into().ok());
        match self.kind {
            Kind::Button | Kind::String | Kind::Compound => None,
            Kind::Bitmask => Some(Value::Int(integer(text)? & 0xffff_ffff)),
            Kind::Area => {
                let [width, height] = numbers()?.try_into().ok()?;
                size(width, height).map(|(width, height)| Value::Area { width, height })
            }
            // `(left,top)/WxH` today, and `WxH@LEFTxTOP` before.
            Kind::Rect => {
                let mut numbers: [i32; 4] = numbers()?.try_into().ok()?;
                numbers.rotate_left(if text.contains('@') { 2 } else { 0 });
                let [left, top, width, height] = numbers;
                size(width, height).map(|(width, height)| Value::Rect { left, top, width, height })
            }
            _ => integer(text).map(Value::Int),
        }
    }

    /// `-l` shows no items, so every index counts as one, with a label where that is known.
    fn menu(&self, control: &Control, current: Option<(i64, &str)>) -> Vec<MenuItem> {
        let mut items = self.items.clone();
        if items.is_empty() {
            let indexes = control.range.min.max(0)..=control.range.max;
            items.extend(indexes.filter_map(|it| Some((it.try_into().ok()?, String::new()))));
            let standard = names::standard_name(control.id).map(known::menu).unwrap_or_default();
            let current = current
                .filter(|(_, label)| *label != "(null)")
                .and_then(|(index, label)| Some((index.try_into().ok()?, self.label(label))));
            for (index, label) in standard.into_iter().map(|it| (it.index, it.label)).chain(current)
            {
                // Wrapping may have put a space into the label that is shown.
                let item = items.get_mut(&index).filter(|it| squeezed(it) != squeezed(&label));
                item.into_iter().for_each(|item| item.clone_from(&label));
            }
        }
        let items = items.into_iter().filter(|(index, _)| control.range.contains((*index).into()));
        items.map(|(index, label)| MenuItem { index, label }).collect()
    }
}
