//! Changes values in a profile that a person may have worked on, and keeps every comment.

use toml_edit::{Decor, DocumentMut, Item, Table, TableLike, Value};

use super::render::Line;
use super::{Profile, preset_name};
use crate::control::names;
use crate::text::{Fault, printable};

/// What to do in one table. Existing keys are spelt as the file has them.
#[derive(Debug, Default)]
pub struct Changes {
    pub replace: Vec<Line>,
    /// A note is one that we wrote beside the value, and that may go with it.
    pub remove: Vec<Line>,
    pub add: Vec<Line>,
}

/// The text of `profile` after the changes to each table, which is named by its path.
pub fn apply(profile: &Profile, tables: &[(Vec<&str>, Changes)]) -> Result<String, Fault> {
    let edited = || {
        let mut document: DocumentMut = profile.source.text.parse().ok()?;
        let mut orphans = String::new();
        for (path, changes) in
            tables.iter().filter(|(path, c)| path[0] == "presets" || !c.is_empty())
        {
            orphans += &change(document.as_item_mut(), path, changes)?;
        }
        Some(document.to_string() + &orphans)
    };
    edited().ok_or_else(|| Fault::new(format!("cannot edit {}", profile.path().display())))
}

/// The text of a valid profile with `insist = true`, unless it has a list of its own there.
pub fn insisting(text: &str) -> Option<String> {
    let mut document: DocumentMut = text.parse().ok()?;
    let old = document.iter_mut().find(|(key, _)| names::normalize(key) == "insist");
    match old.and_then(|(_, item)| item.as_value_mut()) {
        Some(Value::Array(_)) => {}
        Some(value) => {
            let decor = value.decor().clone();
            *value = true.into();
            *value.decor_mut() = decor;
        }
        None => drop(document.insert("insist", toml_edit::value(true))),
    }
    Some(document.to_string())
}

impl Changes {
    fn is_empty(&self) -> bool {
        self.replace.is_empty() && self.remove.is_empty() && self.add.is_empty()
    }
}

/// Gives back the comments of removed lines that found no line below them to stay with.
fn change(mut item: &mut Item, path: &[&str], changes: &Changes) -> Option<String> {
    for (depth, name) in path.iter().enumerate() {
        let parent = item.as_table_like_mut()?;
        let spelling = parent.iter().map(|(key, _)| key).find(|key| preset_name(key) == *name);
        let spelling = spelling.unwrap_or(name).to_owned();
        if !parent.contains_key(&spelling) {
            let mut table = Table::new();
            table.set_implicit(depth + 1 < path.len());
            let is_inline = item.is_inline_table();
            let table = if is_inline {
                toml_edit::value(table.into_inline_table())
            } else {
                Item::Table(table)
            };
            item.as_table_like_mut()?.insert(&spelling, table);
        }
        item = item.get_mut(&spelling)?;
    }
    let takes_comments = item.is_table();
    let table = item.as_table_like_mut()?;
    for line in &changes.replace {
        let old = table.get_mut(&line.key)?;
        let decor = old.as_value().map(|value| value.decor().clone()).unwrap_or_default();
        let mut value: Value = line.value.parse().ok()?;
        *value.decor_mut() = decor;
        *old = Item::Value(value);
    }
    for line in &changes.add {
        let mut value: Value = line.value.parse().ok()?;
        if let Some(note) = line.note.as_ref().filter(|_| takes_comments) {
            value.decor_mut().set_suffix(format!("  # {}", printable(note)));
        }
        table.insert(&line.key, Item::Value(value));
    }
    remove(table, &changes.remove)
}

fn remove(table: &mut dyn TableLike, lines: &[Line]) -> Option<String> {
    let text = |raw: Option<&toml_edit::RawString>| {
        raw.and_then(|raw| raw.as_str()).unwrap_or("").to_owned()
    };
    let mut orphans = String::new();
    for key in table.iter().map(|(key, _)| key.to_owned()).collect::<Vec<_>>() {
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
    Some(orphans)
}
