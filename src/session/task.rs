//! What a front end asks of a session.

use super::Notice;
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
    /// Puts back what was changed since the start or the last save.
    Undo,
    /// An operation has changed the camera or its profile, beside the session.
    Reread,
    /// The same, and undo now comes back to this state.
    MarkAsSaved,
    ShowPicture,
    HidePicture,
}

/// What becomes of the changes that were not saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Keep,
    Undo,
}

pub enum Order {
    Task(Task),
    StreamStarted,
    End(Exit),
}

/// Is called once the listener has the view that shows the result.
pub type Reply = Box<dyn FnOnce(Option<Notice>) + Send>;

/// For the camera's thread.
pub struct Message {
    pub order: Order,
    pub replies: Vec<Reply>,
}

impl From<Order> for Message {
    fn from(order: Order) -> Self {
        Self { order, replies: Vec::new() }
    }
}

/// Writes that queued up behind a slow camera become one, in which the last value wins.
pub fn merged(messages: impl Iterator<Item = Message>) -> Vec<Message> {
    let mut merged = Vec::<Message>::new();
    for message in messages {
        match (merged.last_mut(), message) {
            (
                Some(Message { order: Order::Task(Task::Write { number, values }), replies }),
                Message {
                    order: Order::Task(Task::Write { number: later, values: more }),
                    replies: further,
                },
            ) => {
                *number = later;
                values.extend(more);
                replies.extend(further);
            }
            (_, message) => merged.push(message),
        }
    }
    merged
}
