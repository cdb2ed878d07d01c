//! The service run by hand, with its output in the file `log`, and a program beside it.

use super::{Background, read, wait_until, write};

/// The lab's scripted camera program; `tests/lab/c/client.c` lists its steps.
pub fn client(node: &str, steps: &str) -> String {
    format!("{}/client {node} {steps}", env!("OUT_DIR"))
}

/// Lets a client go past `until=STEP`.
pub fn go(step: &str) {
    write(step, "");
}

#[track_caller]
pub fn await_log(part: &str, times: usize) {
    wait_until(&format!("{part:?} to be logged {times} times"), || {
        read("log").matches(part).count() >= times
    });
}

pub fn logged(part: &str) -> usize {
    read("log").matches(part).count()
}

pub fn watch() -> Background {
    Background::service("v4l2-profile watch --profile-dir profiles", "log")
}

/// The service on `profiles/p.toml`, once its first run is over.
pub fn serving(text: &str) -> Background {
    write("profiles/p.toml", text);
    let service = watch();
    await_log("service start", 1);
    service
}

impl Background {
    #[track_caller]
    pub fn succeeds(mut self) {
        assert!(self.0.wait().unwrap().success(), "{}", read("said"));
    }
}
