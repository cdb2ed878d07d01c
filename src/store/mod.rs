//! The installed profiles and the choices of preset: the only code that finds, names and changes them.
//!
//! A store is told the user and the folders once. Every change to a profile is a [`Change`].

mod alias;
mod camera;
mod change;
pub mod check;
mod choices;
mod edits;
mod files;
mod saved;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use alias::Tie;
pub use camera::{CameraProfiles, PresetState};
pub use change::{Change, Edit, Written};
pub use edits::{SaveWhat, SavedValues};
pub use files::ProfileFiles;

use crate::profile::Folder;
use crate::system::{self, folders};
use crate::text::Fault;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum User {
    Root,
    #[default]
    Ordinary,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Layout {
    /// From the lowest precedence to the highest.
    pub system_profiles: Vec<Folder>,
    /// The one of those to which root saves.
    pub admin_profiles: PathBuf,
    pub system_choices: PathBuf,
    /// None for root, and for a user with no home.
    pub user_profiles: Option<PathBuf>,
    pub user_choices: Option<PathBuf>,
}

/// Who applies the files of a folder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reader {
    /// The udev rule and the system's service.
    System,
    UserService,
    Nobody,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Store {
    user: User,
    layout: Arc<Layout>,
    /// Folders that stand in for the standard ones, unless there are none.
    given: Vec<PathBuf>,
}

impl Store {
    pub fn new(user: User, layout: Layout) -> Self {
        Self { user, layout: layout.into(), given: Vec::new() }
    }

    /// For the user who runs this process, with the `given` folders or else the standard ones.
    pub fn of_process(given: &[PathBuf]) -> Self {
        let layout = Layout {
            system_profiles: folders::SYSTEM_PROFILES.map(|it| Folder::of_system(it.into())).into(),
            admin_profiles: folders::ADMIN_PROFILES.into(),
            system_choices: folders::SYSTEM_PRESETS.into(),
            user_profiles: folders::user_profiles(),
            // Not the runtime folder, which goes at logout.
            user_choices: folders::user_state().map(|state| state.join("presets")),
        };
        let user = if system::is_root() { User::Root } else { User::Ordinary };
        Self { given: given.to_vec(), ..Self::new(user, layout) }
    }

    pub fn user(&self) -> User {
        self.user
    }

    pub fn has_given_folders(&self) -> bool {
        !self.given.is_empty()
    }

    /// From the lowest precedence to the highest.
    pub fn folders(&self) -> Vec<Folder> {
        if self.has_given_folders() {
            return self.given.iter().cloned().map(Folder::of_user).collect();
        }
        let own = self.layout.user_profiles.clone().map(Folder::of_user);
        self.layout.system_profiles.iter().cloned().chain(own).collect()
    }

    /// The folder that changes go to.
    pub fn own_folder(&self) -> Result<&Path, Fault> {
        let standard = match self.user {
            User::Root => Some(&self.layout.admin_profiles),
            User::Ordinary => self.layout.user_profiles.as_ref(),
        };
        let none = || Fault::new("there is no home folder to save to").help("give --profile-dir");
        self.given.last().or(standard).map(PathBuf::as_path).ok_or_else(none)
    }

    pub fn reader_of(&self, folder: &Path) -> Reader {
        if self.layout.system_profiles.iter().any(|system| system.path == folder) {
            Reader::System
        } else if self.layout.user_profiles.as_deref() == Some(folder) {
            Reader::UserService
        } else {
            Reader::Nobody
        }
    }

    /// Whether root will refuse a file in `folder` that others can write.
    fn is_read_by_root(&self, folder: &Path) -> bool {
        let mut system = self.layout.system_profiles.iter();
        system.any(|it| it.path == folder && (it.is_guarded || self.user != User::Root))
    }

    /// What the user whose profiles are in `folder` would read.
    pub fn profiles_of_user(&self, folder: PathBuf) -> ProfileFiles {
        let folders = self.layout.system_profiles.iter().cloned().chain([Folder::of_user(folder)]);
        ProfileFiles::load(self, &folders.collect::<Vec<_>>(), |_| true)
    }

    /// The installed profiles. A folder that does not exist has none.
    pub fn profiles(&self) -> ProfileFiles {
        ProfileFiles::load(self, &self.folders(), |_| true)
    }

    /// Those that may have an alias. The others are not parsed, which is most of the work.
    pub fn profiles_with_alias(&self) -> ProfileFiles {
        ProfileFiles::load(self, &self.folders(), |source| {
            source.text.to_ascii_lowercase().contains("alias")
        })
    }

    /// The `named` files if there are any, or else the installed profiles, whose folders must
    /// exist if they were given.
    pub fn read(&self, named: &[PathBuf]) -> Result<ProfileFiles, Fault> {
        if !named.is_empty() {
            return Ok(ProfileFiles::of_files(self, named));
        }
        match self.given.iter().find(|folder| !folder.exists()) {
            Some(missing) => Err(Fault::new(format!("there is no folder {}", missing.display()))),
            None => Ok(self.profiles()),
        }
    }
}
