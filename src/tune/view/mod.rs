//! Draws the state. Pure. All text that comes from a device or a file goes through `inert`.

mod list;
mod popup;
mod preview;
#[cfg(test)]
mod tests;

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::{Color, Style, Stylize};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, Borders, Paragraph, Wrap};

use super::layout::SMALLEST;
use super::picture::Picture;
use super::state::State;
use crate::session::row::{Move, Row, text};
use crate::session::{Notice, Standing};
use crate::text::{printable, shortened};

const ACCENT: Color = Color::Cyan;
const UNSAVED: Color = Color::Yellow;

pub fn draw(frame: &mut Frame<'_>, state: &State, picture: Option<&Picture>, has_colour: bool) {
    let area = frame.area();
    if area.width < SMALLEST.width || area.height < SMALLEST.height {
        let message = format!(
            "tune needs a terminal of {}x{} or more. q quits.",
            SMALLEST.width, SMALLEST.height
        );
        return frame.render_widget(Paragraph::new(message).wrap(Wrap { trim: true }), area);
    }
    // The state may not have heard of a resize yet.
    let layout = super::layout::Layout::of(area.as_size(), &state.camera.rows);
    title(frame, layout.title, state);
    preview::draw(frame, &layout, state, picture);
    detail(frame, layout.detail, state);
    list::draw(frame, &layout, state);
    keys(frame, layout.keys);
    state.popup.iter().for_each(|popup| popup::draw(frame, &layout, popup));
    if !has_colour {
        frame.buffer_mut().set_style(area, Style::new().fg(Color::Reset).bg(Color::Reset));
    }
}

fn inert(text: impl AsRef<str>) -> Span<'static> {
    Span::raw(printable(text.as_ref()))
}

fn title(frame: &mut Frame<'_>, area: Rect, state: &State) {
    let standing = match state.camera.standing() {
        _ if state.is_unplugged => "unplugged".red().bold(),
        saved if saved.is_saved() => inert(shortened(&saved.to_string())).green(),
        unsaved @ Standing::Unsaved(_) => format!("* {unsaved}").fg(UNSAVED),
        other => other.to_string().fg(UNSAVED),
    };
    let preset =
        state.camera.preset.as_ref().map(|name| inert(format!("  preset {name}")).fg(ACCENT));
    let name = Line::from_iter([inert(&state.title).bold()].into_iter().chain(preset));
    frame.render_widget(
        name,
        Rect { width: area.width.saturating_sub(standing.width() as u16 + 1), ..area },
    );
    frame.render_widget(Line::from(standing).right_aligned(), area);
}

fn detail(frame: &mut Frame<'_>, area: Rect, state: &State) {
    let line = match (&state.notice, state.row()) {
        (Some(Notice::Done(message)), _) => inert(message).green().into(),
        (Some(Notice::Problem(message)), _) => inert(message).fg(UNSAVED).into(),
        (None, Some(row)) => described(row),
        (None, None) => "This device has no controls.".into(),
    };
    let rule = Block::new().borders(Borders::TOP).border_style(Style::new().dim());
    frame.render_widget(Paragraph::new(line).wrap(Wrap { trim: true }).block(rule), area);
}

fn described(row: &Row) -> Line<'static> {
    let control = &row.control;
    let facts = [
        row.reason().map(|reason| format!("locked: {reason}")),
        row.saved.as_ref().map(|saved| format!("saved {}", text(control, saved))),
        control.default.as_ref().map(|default| format!("default {}", text(control, default))),
        Some(control.expectation())
            .filter(|_| row.has_bar() || row.moved(Move::Steps(0)).is_none()),
    ];
    let facts: Vec<_> = facts.into_iter().flatten().collect();
    Line::from(vec![inert(control.name()).bold(), "  ".into(), inert(facts.join(" · "))])
}

fn keys(frame: &mut Frame<'_>, area: Rect) {
    let keys = [
        ("↑↓", "select"),
        ("←→", "change"),
        ("s", "save"),
        ("p", "presets"),
        ("q", "quit"),
        ("Esc", "undo and quit"),
        ("?", "keys"),
    ];
    let spans = keys
        .into_iter()
        .flat_map(|(key, effect)| [key.fg(ACCENT).bold(), format!(" {effect}  ").dim()]);
    frame.render_widget(Line::from_iter(spans), area);
}
