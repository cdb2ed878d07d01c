//! What the view asks of the camera's thread.

use crate::control::State;

#[derive(Clone, Debug, PartialEq)]
pub enum CameraTask {
    Write { number: u64, values: State },
    Save { preset: Option<String> },
    ChoosePreset(String),
    StreamStarted,
    End { undo: bool },
}

/// Writes that queued up behind a slow camera become one, in which the last value wins.
pub fn merged(tasks: impl Iterator<Item = CameraTask>) -> Vec<CameraTask> {
    let mut merged = Vec::new();
    for task in tasks {
        match (merged.last_mut(), task) {
            (
                Some(CameraTask::Write { number, values }),
                CameraTask::Write { number: later, values: more },
            ) => {
                *number = later;
                values.extend(more);
            }
            (_, task) => merged.push(task),
        }
    }
    merged
}
