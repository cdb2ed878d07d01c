//! The controls, by class.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Stylize;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthChar;

use super::{ACCENT, UNSAVED, inert};
use crate::control::Kind;
use crate::session::row::{Lock, Row, text};
use crate::tune::layout::{self, Entry, Layout};
use crate::tune::state::State;

pub fn draw(frame: &mut Frame<'_>, layout: &Layout, state: &State) {
    let entries = layout::entries(&state.camera.rows);
    for (entry, area) in entries.iter().skip(state.scroll).zip(layout.list.rows()) {
        match *entry {
            Entry::Class(name) => {
                frame.render_widget(format!("{name} controls").bold(), area);
                let column = Rect {
                    x: area.right() - layout.default + 1,
                    width: layout.default - 1,
                    ..area
                };
                frame.render_widget("default".dim(), column);
            }
            Entry::Row(index) => frame.render_widget(
                line(&state.camera.rows[index], index == state.selected, layout),
                area,
            ),
        }
    }
    let hidden = entries.len().saturating_sub(state.scroll + usize::from(layout.list.height));
    if hidden > 0 {
        frame.render_widget(
            Line::from(" more ↓ ".dim()).right_aligned(),
            Rect { height: 1, ..layout.detail },
        );
    }
}

fn line(row: &Row, is_selected: bool, layout: &Layout) -> Line<'static> {
    let control = &row.control;
    let name = fitted(&control.name(), layout.name - 1);
    let mut spans = vec![
        if is_selected { "›".fg(ACCENT).bold() } else { " ".into() },
        if row.is_unsaved() { "*".fg(UNSAVED).bold() } else { " ".into() },
        if is_selected { name.reversed() } else { name },
        " ".into(),
    ];
    let value = match (&row.value, &control.kind) {
        (_, Kind::Button) => "[ press ]".into(),
        _ if control.is_action() => "[ action ]".into(),
        (Some(value), _) => text(control, value),
        (None, _) => "unknown".into(),
    };
    let default = control
        .default
        .as_ref()
        .filter(|_| !control.is_action())
        .map(|default| text(control, default));
    let (narrow, wide) = (layout.bar + layout.number, layout.bar + layout.number + layout.default);
    let number = |value: &str| {
        fitted(&format!("{value:>width$}", width = usize::from(layout.number)), layout.number)
    };
    let fits = value.len() < usize::from(layout.number) && row.has_bar();
    let middle = match &row.lock {
        Some(Lock::Mode { .. }) if fits => {
            vec![fitted("automatic", layout.bar).italic(), number(&value)]
        }
        Some(Lock::Inactive) if fits => {
            vec![fitted("inactive", layout.bar).italic(), number(&value)]
        }
        Some(Lock::ReadOnly) if fits => {
            vec![fitted("read-only", layout.bar).italic(), number(&value)]
        }
        Some(Lock::ReadOnly) => vec![fitted(&format!("{value} (read-only)"), wide)],
        Some(_) => vec![fitted(&format!("{value} (inactive)"), wide)],
        None if fits => bar(row, layout.bar).into_iter().chain([number(&value)]).collect(),
        // A long label takes the room of the default, which the line below the list still gives.
        None if value.chars().count() > narrow.into() => vec![fitted(&value, wide).fg(ACCENT)],
        None => vec![fitted(&value, narrow).fg(ACCENT)],
    };
    spans.extend(middle);
    spans.extend([" ".into(), fitted(&default.unwrap_or_default(), layout.default - 1).dim()]);
    if row.lock.is_some() { Line::from(spans).dim() } else { Line::from(spans) }
}

fn bar(row: &Row, width: u16) -> [Span<'static>; 2] {
    let (range, number) = (row.control.range, row.value.as_ref().and_then(|value| value.as_int()));
    let share = number.map_or(0.0, |number| {
        (number as f64 - range.min as f64) / (range.max as f64 - range.min as f64)
    });
    let filled = (share.clamp(0.0, 1.0) * f64::from(width)).round() as usize;
    ["━".repeat(filled).fg(ACCENT).bold(), "─".repeat(usize::from(width) - filled).dim()]
}

/// Inert, and cut or padded to exactly `width` cells.
fn fitted(text: &str, width: u16) -> Span<'static> {
    let (whole, width) = (inert(text), usize::from(width));
    let room = if whole.width() > width { width.saturating_sub(1) } else { width };
    let mut used = 0;
    let fits = |letter: &char| {
        used += letter.width().unwrap_or(0);
        used <= room
    };
    let kept: String = whole.content.chars().take_while(fits).collect();
    let kept = Span::raw(if whole.width() > width && width > 0 { kept + "…" } else { kept });
    Span::raw(format!("{kept}{}", " ".repeat(width.saturating_sub(kept.width()))))
}
