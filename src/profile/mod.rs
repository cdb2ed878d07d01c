//! Profiles: how they are read, matched, layered and written. Nothing here talks to a device.

mod alias;
pub mod edit;
mod folder;
mod insist;
mod matcher;
mod merge;
mod parse;
pub mod pattern;
mod preset;
pub mod render;
pub mod schedule;
pub mod syntax;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

pub use alias::Alias;
pub use folder::Folder;
pub use matcher::{MatchKey, Matcher};
pub use merge::{Selection, winners};
pub use preset::{Choice, InForce, NO_PRESET, PresetLine, Reason, preset_name};

use crate::control::{Control, Id, Literal, names, vendor, video};
use crate::device::Identity;
use crate::text::{Fault, Faults, Place, Source};

/// The newest version of the file format, which is the one that we write.
pub const FORMAT: i64 = 1;

#[derive(Clone, Debug)]
pub struct Profile {
    pub source: Arc<Source>,
    /// Without one, the profile serves only a device that is named on the command line.
    pub matcher: Option<Matcher>,
    pub alias: Option<Alias>,
    /// `[video]` and `[controls]`.
    pub settings: Vec<Setting>,
    pub presets: BTreeMap<String, Vec<Setting>>,
    /// The `preset` key.
    pub preset: Option<PresetLine>,
    pub schedule: Option<schedule::Schedule>,
    pub is_snapshot: bool,
    /// What was wrong with the entries that `parse_leniently` left out.
    pub faults: Faults,
}

/// All the rest follows from the file.
impl PartialEq for Profile {
    fn eq(&self, other: &Self) -> bool {
        self.source == other.source
    }
}

impl Profile {
    pub fn read(path: &Path) -> Result<Self, Faults> {
        Self::parse(&Source::read(path)?)
    }

    pub fn read_leniently(path: &Path) -> Result<Self, Faults> {
        Self::parse_leniently(&Source::read(path)?)
    }

    pub fn path(&self) -> &Path {
        &self.source.path
    }

    /// Whether it has a `[match]` that holds for `device` on the machine called `host`.
    pub fn matches(&self, device: &Identity, host: &str) -> bool {
        self.matcher.as_ref().is_some_and(|matcher| matcher.matches(device, host))
    }

    /// Those of every preset too.
    pub fn all_settings(&self) -> impl Iterator<Item = &Setting> {
        self.settings.iter().chain(self.presets.values().flatten())
    }
}

/// Keys for the top of a file that read as controls when they are typed at its end.
pub fn misplaced_key_help(key: &Key) -> Option<&'static str> {
    let is_top_key =
        matches!(key, Key::Name(name) if ["insist", "preset", "alias"].contains(&name.as_str()));
    is_top_key.then_some("move it above the first [table]")
}

/// When a value is written again. Each choice includes the ones before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reapply {
    OnPlug,
    #[default]
    OnStream,
    Always,
}

/// What a file says about its values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Policy {
    pub reapply: Reapply,
    pub skip_missing: bool,
    /// Write another value first, for a camera that drops a write of the one it believes it holds.
    pub insist: bool,
}

/// One wanted value.
#[derive(Clone, Debug, PartialEq)]
pub struct Setting {
    pub key: Key,
    pub literal: Literal,
    pub policy: Policy,
    /// None for a value from the command line.
    pub origin: Option<Origin>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Origin {
    /// The key as the file has it.
    pub spelling: String,
    pub key: Place,
    pub value: Place,
    pub in_preset: bool,
}

impl Setting {
    pub fn new(key: Key, literal: Literal) -> Self {
        Self { key, literal, policy: Policy::default(), origin: None }
    }

    pub fn place(&self) -> Option<&Place> {
        self.origin.as_ref().map(|origin| &origin.key)
    }

    pub fn path(&self) -> Option<&Path> {
        self.place().map(|place| place.source.path.as_path())
    }

    /// Points `fault` at this setting's key.
    pub fn blame(&self, fault: Fault) -> Fault {
        Fault { place: self.place().cloned(), ..fault }
    }

    pub fn blame_value(&self, fault: Fault) -> Fault {
        Fault { place: self.origin.as_ref().map(|origin| origin.value.clone()), ..fault }
    }

    /// Whether both are in `[controls]`, or both in a preset, of the same file.
    pub fn is_in_table_of(&self, other: &Self) -> bool {
        let in_preset = |setting: &Self| setting.origin.as_ref().map(|origin| origin.in_preset);
        (self.path(), in_preset(self)) == (other.path(), in_preset(other))
    }

    pub fn is_video(&self) -> bool {
        matches!(self.key, Key::Id(id) if id.is_video())
    }
}

pub fn action_fault(name: &str) -> Fault {
    Fault::new(format!("{name} is an action, not a setting"))
        .help(format!("leave it out, and run `v4l2-profile set {name}=1` when you want it"))
}

/// How a setting names its control.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    Id(Id),
    /// In its canonical spelling.
    Name(String),
}

impl Key {
    /// None if `spelling` has no letter or digit.
    pub fn parse(spelling: &str) -> Option<Self> {
        let name = names::canonical(spelling);
        let decimal = || name.parse().ok().map(Id).filter(|id| id.0 >= Id::USER_CLASS);
        match Id::parse(&name).or_else(decimal) {
            Some(id) if id.is_v4l2() => Some(Self::Id(id)),
            _ => (!name.is_empty()).then_some(Self::Name(name)),
        }
    }

    /// Outside a file the keys of `[video]` count as names, as they do in `show`.
    pub fn of_argument(name: &str) -> Option<Self> {
        video::id_of(&names::normalize(name)).map(Self::Id).or_else(|| Self::parse(name))
    }

    /// The same for every way to name a control, as far as that is known with no device.
    pub fn usual(&self) -> Self {
        self.usual_id().map_or_else(|| self.clone(), Self::Id)
    }

    pub fn names(&self, control: &Control) -> bool {
        match self {
            Self::Id(id) => *id == control.id,
            Self::Name(name) => !control.id.is_video() && *name == names::canonical(&control.label),
        }
    }

    /// Whether `insist = true` covers it. It must not swing the camera or open its shutter.
    pub fn is_safe_to_vary(&self) -> bool {
        let name = self.usual_id().and_then(names::standard_name);
        !matches!(name, Some("pan_absolute" | "tilt_absolute" | "zoom_absolute" | "privacy"))
            && !self.usual_id().into_iter().flat_map(vendor::with_id).any(|it| it.moves_camera)
    }

    pub fn usual_id(&self) -> Option<Id> {
        match self {
            Self::Id(id) => Some(*id),
            Self::Name(name) => names::known_id(name),
        }
    }
}

impl std::fmt::Display for Key {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Name(name) => f.write_str(&crate::text::shortened(name)),
            Self::Id(id) => match video::key_of(*id) {
                Some(name) => f.write_str(name),
                None => id.fmt(f),
            },
        }
    }
}
