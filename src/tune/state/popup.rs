//! The pop-ups, and what a key does in each. Pure.

use ratatui::crossterm::event::KeyCode;

use crate::control::{State, Value};

/// Longer than any value that a person would type.
const LONGEST_TEXT: usize = 1024;

#[derive(Clone, Debug, PartialEq)]
pub enum Popup {
    Keys,
    Choice { title: String, items: Vec<(String, Choice)>, cursor: usize },
    Text { title: String, purpose: Purpose, text: String },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Choice {
    /// For the selected control.
    Value(Value),
    Write(State),
    Preset(String),
    NewPreset,
    Nothing,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    Value,
    PresetName,
}

pub enum Answer {
    Chosen(Choice),
    Typed(Purpose, String),
}

impl Popup {
    /// None while it stays open.
    pub fn press(&mut self, key: KeyCode) -> Option<Answer> {
        match (self, key) {
            (Self::Keys, _)
            | (_, KeyCode::Esc)
            | (Self::Choice { .. }, KeyCode::Char('q' | 'n')) => {
                return Some(Answer::Chosen(Choice::Nothing));
            }
            (Self::Choice { items, cursor, .. }, key) => match key {
                KeyCode::Enter | KeyCode::Char(' ' | 'y') => {
                    return Some(Answer::Chosen(items[*cursor].1.clone()));
                }
                KeyCode::Up => *cursor = cursor.saturating_sub(1),
                KeyCode::Down => *cursor = (*cursor + 1).min(items.len() - 1),
                KeyCode::Home => *cursor = 0,
                KeyCode::End => *cursor = items.len() - 1,
                _ => {}
            },
            (Self::Text { purpose, text, .. }, key) => match key {
                KeyCode::Enter if text.is_empty() => return Some(Answer::Chosen(Choice::Nothing)),
                KeyCode::Enter => return Some(Answer::Typed(*purpose, text.clone())),
                KeyCode::Backspace => drop(text.pop()),
                KeyCode::Char(letter) if text.len() < LONGEST_TEXT => text.push(letter),
                _ => {}
            },
        }
        None
    }
}

/// The first item that is shown, where `height` of them fit.
pub fn first_shown(cursor: usize, height: u16) -> usize {
    (cursor + 1).saturating_sub(height.into())
}
