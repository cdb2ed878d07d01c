//! What a front end asks of a session.

use crate::control::State;

#[derive(Clone, Debug, PartialEq)]
pub enum Task {
    /// The view gives the `number` back once it shows the result.
    Write {
        number: u64,
        values: State,
    },
    Save {
        preset: Option<String>,
    },
    ChoosePreset(String),
    ShowPicture,
    HidePicture,
}

/// What becomes of the changes that were not saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Keep,
    Undo,
}

/// For the camera's thread.
pub enum Message {
    Task(Task),
    StreamStarted,
    End(Exit),
}

/// Writes that queued up behind a slow camera become one, in which the last value wins.
pub fn merged(messages: impl Iterator<Item = Message>) -> Vec<Message> {
    let mut merged = Vec::new();
    for message in messages {
        match (merged.last_mut(), message) {
            (
                Some(Message::Task(Task::Write { number, values })),
                Message::Task(Task::Write { number: later, values: more }),
            ) => {
                *number = later;
                values.extend(more);
            }
            (_, message) => merged.push(message),
        }
    }
    merged
}
