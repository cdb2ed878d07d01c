//! What the mouse does. Pure.

use ratatui::crossterm::event::{KeyCode, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use super::State;
use super::popup::{Popup, first_shown};
use crate::session::Task;
use crate::session::row::Move;
use crate::tune::layout::{self, Entry};

impl State {
    pub(super) fn point(&mut self, mouse: MouseEvent) -> Option<Task> {
        let at = Position::new(mouse.column, mouse.row);
        match mouse.kind {
            MouseEventKind::ScrollUp => self.press(KeyCode::Up.into()),
            MouseEventKind::ScrollDown => self.press(KeyCode::Down.into()),
            MouseEventKind::Down(MouseButton::Left) if self.popup.is_some() => self.click_popup(at),
            MouseEventKind::Down(MouseButton::Left) => self.click(at),
            MouseEventKind::Drag(MouseButton::Left) if self.popup.is_none() && self.is_dragging => {
                self.drag(at)
            }
            _ => None,
        }
    }

    /// Selects a row; on its bar also sets it, and on any other value does what Enter does.
    fn click(&mut self, at: Position) -> Option<Task> {
        let layout = self.layout();
        self.is_dragging = false;
        let line =
            layout.list.contains(at).then(|| self.scroll + usize::from(at.y - layout.list.y))?;
        let Entry::Row(index) = *layout::entries(&self.camera.rows).get(line)? else { return None };
        self.selected = index;
        let column = at.x.checked_sub(layout.bar_start()).filter(|_| !self.is_unplugged)?;
        self.is_dragging = self.row()?.has_bar() && column < layout.bar;
        match column < layout.bar + layout.number {
            true if self.is_dragging => self.drag(at),
            true => self.activate(),
            false => None,
        }
    }

    fn drag(&mut self, at: Position) -> Option<Task> {
        let layout = self.layout();
        let (column, last) = (at.x.saturating_sub(layout.bar_start()), layout.bar.max(2) - 1);
        self.shift(Move::To(f64::from(column.min(last)) / f64::from(last)))
    }

    fn click_popup(&mut self, at: Position) -> Option<Task> {
        let layout = self.layout();
        self.is_dragging = false;
        if let Some(Popup::Choice { items, cursor, .. }) = &mut self.popup
            && let (_, inside) = layout.popup(items.len())
            && inside.contains(at)
        {
            *cursor = first_shown(*cursor, inside.height) + usize::from(at.y - inside.y);
            return self.press(KeyCode::Enter.into());
        }
        self.press(KeyCode::Esc.into())
    }
}
