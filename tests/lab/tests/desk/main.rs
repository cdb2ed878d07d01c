//! The commands that a person uses by eye: `tune` in a real terminal, and `doctor`.

mod doctor;
#[path = "../support/mod.rs"]
mod support;
mod tune;
