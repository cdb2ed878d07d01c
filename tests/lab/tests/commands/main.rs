//! What the commands do with files, links and a terminal. It is the same on every kernel.

mod aliases;
mod layers;
mod presets;
mod saving;
mod scripts;
#[path = "../support/mod.rs"]
mod support;
mod terminal;
mod vendor_definitions;
