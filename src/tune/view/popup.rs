//! A pop-up, over the list so that the picture stays in sight.

use ratatui::Frame;
use ratatui::style::{Style, Stylize};
use ratatui::text::Line;
use ratatui::widgets::{Block, BorderType, Clear, Paragraph};

use super::{ACCENT, inert};
use crate::tune::layout::Layout;
use crate::tune::state::popup::{Popup, first_shown};

const KEYS: [(&str, &str); 12] = [
    ("↑ ↓", "select a control"),
    ("← →", "one step"),
    ("Shift ← →", "a tenth of the range"),
    ("Home End", "minimum, maximum"),
    ("Enter", "toggle, choose, or type a value"),
    ("d", "the default"),
    ("s", "save; * marks what differs from that"),
    ("p", "choose a preset, or save one"),
    ("v", "turn the picture off or on"),
    ("q", "quit and keep the values"),
    ("Esc", "quit and undo what was not saved"),
    ("mouse", "select, drag a bar, scroll"),
];

pub fn draw(frame: &mut Frame<'_>, layout: &Layout, popup: &Popup) {
    let (title, lines, cursor): (_, Vec<_>, _) = match popup {
        Popup::Keys => {
            let line = |(key, effect): (&str, &'static str)| {
                Line::from(vec![format!("{key:11}").fg(ACCENT).bold(), effect.into()])
            };
            ("keys", KEYS.map(line).into(), 0)
        }
        Popup::Choice { title, items, cursor } => {
            let line = |(index, (label, _)): (usize, &(String, _))| match index == *cursor {
                true => Line::from(vec!["› ".fg(ACCENT).bold(), inert(label).reversed()]),
                false => Line::from(vec!["  ".into(), inert(label)]),
            };
            (title, items.iter().enumerate().map(line).collect(), *cursor)
        }
        Popup::Text { title, text, .. } => {
            (title, vec![Line::from(vec![inert(text), " ".reversed()])], 0)
        }
    };
    let (outer, inside) = layout.popup(lines.len());
    let border =
        Block::bordered().border_type(BorderType::Rounded).border_style(Style::new().fg(ACCENT));
    frame.render_widget(Clear, outer);
    frame.render_widget(border.title(inert(format!(" {title} ")).bold()), outer);
    // The end of a long text stays in sight.
    let overflow = if let Popup::Text { .. } = popup {
        (lines[0].width() as u16).saturating_sub(inside.width)
    } else {
        0
    };
    frame.render_widget(
        Paragraph::new(lines).scroll((first_shown(cursor, inside.height) as u16, overflow)),
        inside,
    );
}
