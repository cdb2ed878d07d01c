//! Changes a profile that a person may have worked on, and keeps every comment.

use toml_edit::{Decor, DocumentMut, Item, RawString, Table, TableLike, Value};

use super::render::{self, Line};
use super::{Profile, preset_name};
use crate::control::names;
use crate::text::{Fault, Faults, Source};

/// What to do in one table. Existing keys are spelt as the file has them.
#[derive(Debug, Default)]
pub struct Changes {
    pub replace: Vec<Line>,
    /// A note is one that we wrote beside the value, and that may go with it.
    pub remove: Vec<Line>,
    pub add: Vec<Line>,
}

impl Changes {
    pub fn adding(add: Vec<Line>) -> Self {
        Self { add, ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.replace.is_empty() && self.remove.is_empty() && self.add.is_empty()
    }
}

impl Profile {
    /// After `changes` to the table at `path`, which is made if it is missing.
    pub fn with_changes(&self, path: &[&str], changes: &Changes) -> Result<Self, Faults> {
        self.edited(|document| change(table_at(document.as_item_mut(), path)?, changes))
    }

    /// With `key` at the top of the file set to `value`, which is TOML, or else removed.
    pub fn with_key(&self, key: &str, value: Option<&str>) -> Result<Self, Faults> {
        self.edited(|document| {
            let mut spellings = document.iter().map(|(spelling, _)| spelling.to_owned());
            let old = spellings.find(|spelling| names::normalize(spelling) == key);
            drop(spellings);
            let mut changes = Changes::default();
            match (old, value) {
                (Some(old), Some(value)) => changes.replace.push(Line::new(old, value)),
                (Some(old), None) => changes.remove.push(Line::new(old, "")),
                (None, Some(value)) => changes.add.push(Line::new(key, value)),
                (None, None) => {}
            }
            change(document.as_item_mut(), &changes)
        })
    }

    /// With `insist = true`, unless it has a list of its own there.
    pub fn insisting(&self) -> Result<Self, Faults> {
        let is_list =
            |(key, item): (&str, &Item)| names::normalize(key) == "insist" && item.is_array();
        match self.source.text.parse::<DocumentMut>() {
            Ok(document) if document.iter().any(is_list) => Ok(self.clone()),
            _ => self.with_key("insist", Some("true")),
        }
    }

    /// The comments inside the preset go with it. Those above it may be about something else.
    pub fn without_preset(&self, name: &str) -> Result<Self, Faults> {
        self.edited(|document| {
            let presets = table_at(document.as_item_mut(), &["presets"])?.as_table_like_mut()?;
            let spelling = spelling_of(presets, name)?;
            let Some(table) = presets.get(&spelling)?.as_table().filter(|it| !it.is_dotted())
            else {
                return remove(presets, &[Line::new(spelling, "")]);
            };
            let (above, position) = (text(table.decor().prefix()), table.position());
            presets.remove(&spelling);
            Some(keep_above_next_table(document, above, position))
        })
    }

    /// `edit` gives back the comments that found no line to stay with.
    fn edited(
        &self,
        edit: impl FnOnce(&mut DocumentMut) -> Option<String>,
    ) -> Result<Self, Faults> {
        let text = self.source.text.parse().ok().and_then(|mut document| {
            let orphans = edit(&mut document)?;
            let text = document.to_string();
            let separator = if orphans.is_empty() || text.ends_with('\n') { "" } else { "\n" };
            Some(text + separator + &orphans)
        });
        let text =
            text.ok_or_else(|| Fault::new(format!("cannot edit {}", self.path().display())))?;
        Self::parse_leniently(&Source::decode(self.path(), text.as_bytes())?)
    }
}

fn text(raw: Option<&RawString>) -> String {
    raw.and_then(RawString::as_str).unwrap_or_default().to_owned()
}

fn spelling_of(table: &dyn TableLike, name: &str) -> Option<String> {
    table.iter().map(|(key, _)| key.to_owned()).find(|key| preset_name(key) == name)
}

fn table_at<'a>(mut item: &'a mut Item, path: &[&str]) -> Option<&'a mut Item> {
    for (depth, name) in path.iter().enumerate() {
        let spelling = spelling_of(item.as_table_like()?, name).unwrap_or_else(|| (*name).into());
        if item.get(&spelling).is_none() {
            let mut table = Table::new();
            table.set_implicit(depth + 1 < path.len());
            let table = match item.is_inline_table() {
                true => toml_edit::value(table.into_inline_table()),
                false => Item::Table(table),
            };
            item.as_table_like_mut()?.insert(&spelling, table);
        }
        item = item.get_mut(&spelling)?;
    }
    Some(item)
}

fn change(item: &mut Item, changes: &Changes) -> Option<String> {
    let takes_comments = item.is_table();
    let table = item.as_table_like_mut()?;
    for line in &changes.replace {
        let old = table.get_mut(&line.key)?;
        let decor = old.as_value().map(|value| value.decor().clone()).unwrap_or_default();
        let mut value: Value = line.value.parse().ok()?;
        *value.decor_mut() = decor;
        *old = Item::Value(value);
    }
    for (line, comment) in changes.add.iter().zip(render::comments(&changes.add)) {
        let mut value: Value = line.value.parse().ok()?;
        if takes_comments {
            value.decor_mut().set_suffix(comment);
        }
        table.insert(&line.key, Item::Value(value));
    }
    let orphans = remove(table, &changes.remove)?;
    match item.as_table_mut().filter(|table| !table.is_dotted()) {
        Some(table) => Some(keep_above_next_table(table, orphans, None)),
        None => Some(orphans),
    }
}

/// Gives back the comments of removed lines that have no line below them in `table`.
fn remove(table: &mut dyn TableLike, lines: &[Line]) -> Option<String> {
    let mut orphans = String::new();
    let values = table.iter().filter(|(_, item)| item.is_value()).map(|(key, _)| key.to_owned());
    for key in values.collect::<Vec<_>>() {
        let above = text(table.key(&key)?.leaf_decor().prefix());
        match lines.iter().find(|line| line.key == key) {
            Some(line) => {
                let removed = table.remove(&key)?;
                let beside = text(removed.as_value().map(Value::decor).and_then(Decor::suffix));
                let is_ours =
                    line.note.as_ref().is_some_and(|note| beside.trim() == format!("# {note}"));
                orphans += above.trim_end_matches([' ', '\t']);
                if beside.contains('#') && !is_ours {
                    orphans += &format!("{}\n", beside.trim());
                }
            }
            None if !orphans.is_empty() => {
                table
                    .key_mut(&key)?
                    .leaf_decor_mut()
                    .set_prefix(std::mem::take(&mut orphans) + &above);
            }
            None => {}
        }
    }
    // What is written with dots or as a table has no line of its own.
    lines.iter().for_each(|line| drop(table.remove(&line.key)));
    Some(orphans)
}

/// Puts `comments` above the first header within `table` that comes after `position`, or else
/// gives them back.
fn keep_above_next_table(table: &mut Table, comments: String, position: Option<isize>) -> String {
    fn headers<'a>(table: &'a mut Table, found: &mut Vec<(isize, &'a mut Decor)>) {
        for inner in table.iter_mut().filter_map(|(_, item)| item.as_table_mut()) {
            match inner.position().filter(|_| !inner.is_implicit() && !inner.is_dotted()) {
                Some(position) => found.push((position, inner.decor_mut())),
                None => headers(inner, found),
            }
        }
    }
    if !comments.contains('#') {
        return String::new();
    }
    let mut found = Vec::new();
    headers(table, &mut found);
    let later = found.into_iter().filter(|(at, _)| Some(*at) > position);
    let Some((_, header)) = later.min_by_key(|(at, _)| *at) else { return comments };
    header.set_prefix(comments + &text(header.prefix()));
    String::new()
}
