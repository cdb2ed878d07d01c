//! `import`, through the command line and with no device.

mod conditions;
mod devices;
mod input;
mod launchers;
mod listings;
mod output;
mod properties;
mod saved;
mod scripts;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value as Json;
use tempfile::TempDir;
use toml::{Table, toml};

const BRIO_PRESETS: &str = "usb-046d_Logitech_BRIO_5E6F7A8B-video-index0.ini";

fn fixtures() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/import")
}

fn fixture(name: &str) -> String {
    fs::read_to_string(fixtures().join(name)).unwrap()
}

fn run(folder: &TempDir, arguments: &[&str]) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_v4l2-profile"));
    command.current_dir(folder).args(arguments).output().unwrap()
}

fn text(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).unwrap()
}

fn folder_with(name: &str, contents: impl AsRef<[u8]>) -> TempDir {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join(name), contents).unwrap();
    folder
}

#[derive(Debug)]
struct Imported {
    profiles: Vec<Table>,
    /// As `LINE: MESSAGE`.
    notes: Vec<String>,
    /// The warnings about no line in particular.
    general: Vec<String>,
}

impl Imported {
    /// Imports a file, and has `check` pass each profile that comes of it.
    #[track_caller]
    fn file(name: &str, contents: impl AsRef<[u8]>) -> Self {
        let folder = folder_with(name, contents);
        let output = run(&folder, &["import", name, "--json", "-o", "out/"]);
        assert!(output.status.success(), "{}", text(&output.stderr));
        let check = run(&folder, &["check", "--profile-dir", "out"]);
        assert!(check.status.success(), "{}", text(&check.stderr));

        let json: Json = serde_json::from_slice(&output.stdout).unwrap();
        let list = |key: &str| json[key].as_array().unwrap().iter();
        let profile = |device: &Json| device["profile"].as_str().unwrap().parse().unwrap();
        let note =
            |it: &Json| Some(format!("{}: {}", it["line"].as_u64()?, it["message"].as_str()?));
        Self {
            profiles: list("devices").map(profile).collect(),
            notes: list("warnings").filter_map(note).collect(),
            general: list("warnings")
                .filter(|it| it["line"].is_null())
                .map(|it| it["message"].as_str().unwrap().into())
                .collect(),
        }
    }

    #[track_caller]
    fn text(contents: &str) -> Self {
        Self::file("input", contents)
    }

    #[track_caller]
    fn fixture(name: &str) -> Self {
        Self::file(name, fixture(name))
    }

    /// The profiles must be these, apart from `format` and `[captured]`.
    #[track_caller]
    fn gives<const N: usize>(&self, expected: [Table; N]) -> &Self {
        let mut profiles = self.profiles.clone();
        profiles.iter_mut().for_each(|it| it.retain(|key, _| key != "format" && key != "captured"));
        assert_eq!(profiles, expected, "{:#?}", self.notes);
        self
    }

    fn starting(&self, start: &str) -> Vec<&str> {
        self.general.iter().map(String::as_str).filter(|it| it.starts_with(start)).collect()
    }

    /// The notes must begin so, and be no others.
    #[track_caller]
    fn warns(&self, starts: &[&str]) {
        let agree = self.notes.iter().zip(starts).all(|(note, start)| note.starts_with(start));
        assert!(agree && self.notes.len() == starts.len(), "{:#?}", self.notes);
    }
}

#[track_caller]
fn refusal(contents: impl AsRef<[u8]>) -> String {
    let folder = folder_with("input", contents);
    let output = run(&folder, &["import", "input", "-o", "out.toml"]);
    assert_eq!((output.status.code(), text(&output.stdout)), (Some(2), ""));
    assert!(!folder.path().join("out.toml").exists());
    text(&output.stderr).to_owned()
}
