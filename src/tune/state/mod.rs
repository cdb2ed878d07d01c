//! What the view shows, and what each key and click does to it. Pure.

mod mouse;
pub mod popup;
#[cfg(test)]
pub mod tests;

use ratatui::crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};
use ratatui::layout::Size;

use self::popup::{Answer, Choice, Popup, Purpose};
use super::layout::{self, Entry, Layout};
use crate::control::{self, Kind, Literal, Value};
use crate::profile::NO_PRESET;
use crate::session::picture::NoPicture;
use crate::session::row::{self, Change, Lock, Move, Row};
use crate::session::{self, Exit, Notice, Pending, Task, View};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Preview {
    /// With the stream's format, once there is one.
    Wanted(Option<String>),
    /// A streamer has failed, and is being asked again. With the reason.
    Interrupted(String),
    /// With the reason.
    Off(String),
}

#[derive(Clone, Debug)]
pub struct State {
    pub title: String,
    pub camera: View,
    pub selected: usize,
    /// The first line of the list that is shown.
    pub scroll: usize,
    pub popup: Option<Popup>,
    pub notice: Option<Notice>,
    pub preview: Preview,
    pub is_unplugged: bool,
    pub size: Size,
    pending: Pending,
    /// Whether the mouse button went down on the selected bar.
    is_dragging: bool,
    exit: Option<Exit>,
}

impl State {
    pub fn new(title: String, size: Size) -> Self {
        Self {
            title,
            camera: View::default(),
            size,
            selected: 0,
            scroll: 0,
            popup: None,
            notice: None,
            preview: Preview::Wanted(None),
            is_unplugged: false,
            pending: Pending::default(),
            is_dragging: false,
            exit: None,
        }
    }

    pub fn layout(&self) -> Layout {
        Layout::of(self.size, &self.camera.rows)
    }

    pub fn row(&self) -> Option<&Row> {
        self.camera.rows.get(self.selected)
    }

    pub fn end(&mut self) {
        self.exit.get_or_insert(Exit::Keep);
    }

    pub fn is_over(&self) -> bool {
        self.exit.is_some()
    }

    pub fn exit(&self) -> Exit {
        self.exit.unwrap_or(Exit::Keep)
    }

    pub fn hear(&mut self, event: session::Event) {
        use session::Event;
        match (event, &self.preview) {
            (Event::View(view), _) => {
                self.camera = view;
                self.pending.show_in(&mut self.camera);
                self.select(self.selected);
            }
            (Event::Notice(notice), _) => self.notice = Some(notice),
            (Event::Unplugged, _) => self.unplug(),
            (Event::Frame(_) | Event::NoPicture(_), Preview::Off(_)) => {}
            (Event::Frame(frame), _) => self.preview = Preview::Wanted(Some(frame.format_name())),
            (Event::NoPicture(why), _) => {
                self.preview = match why {
                    NoPicture::Streamer(..) => Preview::Interrupted(why.to_string()),
                    NoPicture::NoFormat | NoPicture::HeldBy(_) => Preview::Off(why.to_string()),
                    _ => Preview::Off(format!("{why} Press v to try again.")),
                }
            }
        }
    }

    pub fn unplug(&mut self) {
        (self.is_unplugged, self.popup, self.preview) =
            (true, None, Preview::Off("unplugged".into()));
        self.notice = Some(Notice::Problem("The camera was unplugged. Press q to quit.".into()));
    }

    pub fn handle(&mut self, event: &Event) -> Option<Task> {
        match event {
            _ if self.is_over() => None,
            Event::Key(key) if key.kind != KeyEventKind::Release => self.press(*key),
            Event::Mouse(mouse) => self.point(*mouse),
            Event::Resize(width, height) => {
                self.size = Size::new(*width, *height);
                self.select(self.selected)
            }
            _ => None,
        }
    }

    fn press(&mut self, key: KeyEvent) -> Option<Task> {
        if key.modifiers.contains(KeyModifiers::CONTROL) {
            self.exit = (key.code == KeyCode::Char('c')).then_some(Exit::Keep);
            return None;
        }
        if let Some(popup) = &mut self.popup {
            let answer = popup.press(key.code)?;
            return self.answer(answer);
        }
        self.notice.take_if(|_| !self.is_unplugged);
        let by =
            if key.modifiers.contains(KeyModifiers::SHIFT) { Move::Tenths } else { Move::Steps };
        let page = usize::from(self.layout().list.height);
        match key.code {
            KeyCode::Char('q') => self.exit = Some(Exit::Keep),
            KeyCode::Esc => self.exit = Some(Exit::Undo),
            KeyCode::Char('?') => self.popup = Some(Popup::Keys),
            KeyCode::Up => return self.select(self.selected.saturating_sub(1)),
            KeyCode::Down => return self.select(self.selected + 1),
            KeyCode::PageUp => return self.select(self.selected.saturating_sub(page)),
            KeyCode::PageDown => return self.select(self.selected + page),
            _ if self.is_unplugged => {}
            KeyCode::Left => return self.shift(by(-1)),
            KeyCode::Right => return self.shift(by(1)),
            KeyCode::Home => return self.shift(Move::To(0.0)),
            KeyCode::End => return self.shift(Move::To(1.0)),
            KeyCode::Enter | KeyCode::Char(' ') => return self.activate(),
            KeyCode::Char('d') => return self.set_literal(&Literal::Default),
            KeyCode::Char('s') => return Some(Task::Save { preset: None }),
            KeyCode::Char('p') => self.offer_presets(),
            KeyCode::Char('v') => return Some(self.toggle_picture()),
            _ => {}
        }
        None
    }

    fn toggle_picture(&mut self) -> Task {
        if let Preview::Off(_) = self.preview {
            self.preview = Preview::Wanted(None);
            return Task::ShowPicture;
        }
        let why = "The picture is off, so other programs can stream. Press v for it.";
        self.preview = Preview::Off(why.into());
        Task::HidePicture
    }

    /// Also scrolls to it. Gives no task, so that a key can end with it.
    fn select(&mut self, index: usize) -> Option<Task> {
        self.selected = index.min(self.camera.rows.len().saturating_sub(1));
        let (entries, height) =
            (layout::entries(&self.camera.rows), usize::from(self.layout().list.height));
        let line = entries.iter().position(|entry| *entry == Entry::Row(self.selected))?;
        let lowest = self.scroll.min(line - 1).min(entries.len().saturating_sub(height));
        self.scroll = lowest.max((line + 1).saturating_sub(height));
        None
    }

    fn shift(&mut self, movement: Move) -> Option<Task> {
        match self.row()?.moved(movement) {
            Some(value) => self.set(value),
            None => self.complain("Press Enter to change this one.".into()),
        }
    }

    fn activate(&mut self) -> Option<Task> {
        let Row { control, value, lock, .. } = self.row()?;
        let title = control.name();
        self.popup = Some(match control.kind {
            _ if matches!(lock, Some(Lock::ReadOnly | Lock::Inactive)) => {
                return self.complain(self.row()?.refusal());
            }
            Kind::Button => return self.set(Value::Int(1)),
            Kind::Boolean => return self.set(Value::Int((*value != Some(Value::Int(1))).into())),
            Kind::Menu | Kind::IntegerMenu if !control.menu.is_empty() => {
                let values = || control.menu.iter().map(|item| Value::Int(item.index.into()));
                let item = |value| (row::text(control, &value), Choice::Value(value));
                let cursor = values().position(|item| Some(item) == *value).unwrap_or(0);
                Popup::Choice { title, items: values().map(item).collect(), cursor }
            }
            _ => Popup::Text { title, purpose: Purpose::Value, text: String::new() },
        });
        None
    }

    fn answer(&mut self, answer: Answer) -> Option<Task> {
        self.popup = None;
        match answer {
            Answer::Chosen(Choice::Nothing) => None,
            Answer::Chosen(Choice::Value(value)) => self.set(value),
            Answer::Chosen(Choice::Write(values)) => Some(self.write(values)),
            Answer::Chosen(Choice::Preset(name)) => Some(Task::ChoosePreset(name)),
            Answer::Chosen(Choice::NewPreset) => {
                let title = "name of the preset".into();
                self.popup =
                    Some(Popup::Text { title, purpose: Purpose::PresetName, text: String::new() });
                None
            }
            Answer::Typed(Purpose::PresetName, name) => Some(Task::Save { preset: Some(name) }),
            Answer::Typed(Purpose::Value, text) => self.set_literal(&Literal::from_argument(&text)),
        }
    }

    fn offer_presets(&mut self) {
        let View { presets, preset, .. } = &self.camera;
        let mut items: Vec<_> =
            presets.iter().map(|name| (name.clone(), Choice::Preset(name.clone()))).collect();
        items.extend(
            (!presets.is_empty()).then(|| ("no preset".into(), Choice::Preset(NO_PRESET.into()))),
        );
        items.push(("save the present state as a preset…".into(), Choice::NewPreset));
        let cursor = presets.iter().position(|name| Some(name) == preset.as_ref()).unwrap_or(0);
        self.popup = Some(Popup::Choice { title: "presets".into(), items, cursor });
    }

    fn set_literal(&mut self, literal: &Literal) -> Option<Task> {
        match self.row()?.control.interpret(literal) {
            Ok((value, _)) => self.set(value),
            Err(error) => self.complain(error.into_fault().to_string()),
        }
    }

    /// Gives the selected control a value, or says what stands in the way.
    fn set(&mut self, value: Value) -> Option<Task> {
        let row = self.row()?;
        match row.change_to(value) {
            Change::Nothing => None,
            Change::Write(values) => Some(self.write(values)),
            Change::Switch { offer, values } => {
                let items = vec![
                    (offer, Choice::Write(values)),
                    ("leave it automatic".into(), Choice::Nothing),
                ];
                let title = format!("{} is automatic", row.control.name());
                self.popup = Some(Popup::Choice { title, items, cursor: 0 });
                None
            }
            Change::Refused(why) => self.complain(why),
        }
    }

    fn complain(&mut self, message: String) -> Option<Task> {
        self.notice = Some(Notice::Problem(message));
        None
    }

    fn write(&mut self, values: control::State) -> Task {
        let task = self.pending.write(values);
        self.pending.show_in(&mut self.camera);
        task
    }
}
