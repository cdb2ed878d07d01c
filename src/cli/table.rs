//! Aligned columns.

use anstyle::Style;
use unicode_width::UnicodeWidthStr;

use super::output::styled;
use crate::text::printable;

/// A wider cell pushes the rest of its own row along, and leaves the other rows compact.
const WIDEST_ALIGNED: usize = 44;

#[derive(Debug, Default)]
pub struct Table {
    rows: Vec<Row>,
}

#[derive(Debug)]
enum Row {
    Cells(Vec<(Style, String)>),
    /// Takes no part in the columns.
    Heading(String),
}

impl Table {
    pub fn row(&mut self, cells: impl IntoIterator<Item = (Style, String)>) {
        self.rows.push(Row::Cells(
            cells.into_iter().map(|(style, text)| (style, printable(&text))).collect(),
        ));
    }

    pub fn heading(&mut self, styled_text: String) {
        self.rows.push(Row::Heading(styled_text));
    }

    /// Indented, and without the columns that are empty in every row.
    pub fn render(&self) -> String {
        let mut widths = Vec::new();
        for row in &self.rows {
            let Row::Cells(cells) = row else { continue };
            widths.resize(widths.len().max(cells.len()), 0);
            for (width, (_, text)) in widths.iter_mut().zip(cells) {
                *width = (*width).max(if text.width() > WIDEST_ALIGNED { 1 } else { text.width() });
            }
        }
        let line = |row: &Row| match row {
            Row::Heading(text) => format!("{text}\n"),
            Row::Cells(cells) => {
                let (mut line, mut gap) = (String::new(), 2);
                for ((style, text), width) in
                    cells.iter().zip(&widths).filter(|(_, width)| **width > 0)
                {
                    if !text.is_empty() {
                        line += &format!("{:gap$}{}", "", styled(*style, text));
                        gap = 0;
                    }
                    gap += width.saturating_sub(text.width()) + 2;
                }
                line + "\n"
            }
        };
        self.rows.iter().map(line).collect()
    }
}

/// None where standard output is no terminal, since a pipe is best served with whole lines.
pub fn terminal_width() -> Option<usize> {
    terminal_size::terminal_size_of(std::io::stdout()).map(|(columns, _)| columns.0.into())
}

pub fn fits(rendered: &str, width: usize) -> bool {
    rendered.lines().all(|line| textwrap::core::display_width(line) <= width)
}

/// Continues each line that is too long on the next, indented.
pub fn wrapped(rendered: &str, width: usize) -> String {
    let options = textwrap::Options::new(width).subsequent_indent("        ");
    let options = options.word_splitter(textwrap::WordSplitter::NoHyphenation);
    rendered.lines().map(|line| textwrap::fill(line, &options) + "\n").collect()
}
