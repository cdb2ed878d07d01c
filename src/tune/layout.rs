//! Where things are on the screen, for drawing and for the mouse alike. Pure.

use ratatui::layout::{Constraint, Layout as Split, Rect, Size};

use unicode_width::UnicodeWidthStr;

use crate::session::row::{Row, text};

pub const SMALLEST: Size = Size::new(80, 24);
/// The cursor and the mark of an unsaved value.
pub const MARKS: u16 = 2;
/// In a list that is too narrow for all that it has to show.
const LONGEST_NAME: u16 = 30;
const LONGEST_LABEL: u16 = 40;
/// The room for a value, where no label needs more.
const VALUE: u16 = 28;
const NUMBER: u16 = 7;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    pub title: Rect,
    pub picture: Rect,
    pub histogram: Rect,
    pub figures: Rect,
    pub list: Rect,
    pub detail: Rect,
    pub keys: Rect,
    /// The widths of the list's columns after the marks.
    pub name: u16,
    pub bar: u16,
    pub number: u16,
    pub default: u16,
}

/// A line of the list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    Class(&'static str),
    Row(usize),
}

impl Layout {
    pub fn of(size: Size, rows: &[Row]) -> Self {
        use Constraint::{Fill, Length};
        let screen = Rect::new(0, 0, size.width, size.height);
        let [title, body, detail, keys] =
            Split::vertical([Length(1), Fill(1), Length(3), Length(1)]).areas(screen);
        let [whole_name, whole_value, whole_default] = whole_widths(rows);
        let whole = MARKS + whole_name + whole_value + whole_default;
        let list_width = (size.width / 5 * 3).clamp(54, whole.max(80));
        let [left, _, list] =
            Split::horizontal([Fill(1), Length(1), Length(list_width)]).areas(body);
        // A cell is twice as high as it is wide, and most pictures are at most 4:3.
        let picture_height = (left.width / 8 * 3 + 1).min(left.height.saturating_sub(8));
        let histogram_height = left.height.saturating_sub(picture_height + 5).min(8);
        let [_, picture, _, histogram, figures] = Split::vertical([
            Length(1),
            Length(picture_height),
            Length(1),
            Length(histogram_height),
            Length(3),
        ])
        .areas(left);

        let is_whole = whole <= list.width;
        let name = if is_whole { whole_name } else { whole_name.min(LONGEST_NAME + 1) };
        let rest = list.width.saturating_sub(MARKS + name + NUMBER);
        let default = if is_whole { whole_default } else { (rest * 2 / 5).max(8) };
        let bar = rest.saturating_sub(default);
        Self {
            title,
            picture,
            histogram,
            figures,
            list,
            detail,
            keys,
            name,
            bar,
            number: NUMBER,
            default,
        }
    }

    /// The column at which the bars begin.
    pub fn bar_start(&self) -> u16 {
        self.list.x + MARKS + self.name
    }

    /// A box for a pop-up with this many lines, and its inside. It spans the list, so that no part
    /// of a line shows beside it.
    pub fn popup(&self, lines: usize) -> (Rect, Rect) {
        let height = (lines.min(100) as u16 + 2).min(self.list.height);
        let outer = self.list.centered_vertically(Constraint::Length(height));
        (outer, outer.inner(ratatui::layout::Margin::new(2, 1)))
    }
}

/// What the names, the values and the defaults need so that none is cut, each with its gap.
fn whole_widths(rows: &[Row]) -> [u16; 3] {
    let controls = || rows.iter().map(|row| &row.control);
    let names = controls().map(|control| control.name().width());
    let labels = controls().flat_map(|control| &control.menu).map(|item| item.label.width());
    let defaults = controls().filter_map(|it| Some(text(it, it.default.as_ref()?).width()));
    let fitted = |widest: Option<usize>| widest.unwrap_or(0).min(LONGEST_LABEL.into()) as u16;
    [fitted(names.max()) + 1, fitted(labels.max()).max(VALUE), fitted(defaults.max()).max(7) + 1]
}

pub fn entries(rows: &[Row]) -> Vec<Entry> {
    let mut entries = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        let id = row.control.id;
        if index == 0 || rows[index - 1].control.id.class() != id.class() {
            entries.push(Entry::Class(id.class_name()));
        }
        entries.push(Entry::Row(index));
    }
    entries
}
