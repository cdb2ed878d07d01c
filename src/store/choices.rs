//! Which preset was chosen for a camera, until the machine reboots.

use std::fs;
use std::path::{Path, PathBuf};

use super::{Store, User};
use crate::device::{Distinction, Identity};
use crate::system::{BOOT_ID, folders};
use crate::text::{Fault, Source, replace_file};

impl Store {
    /// Where this user's choices go.
    pub fn choice_folder(&self) -> Option<&Path> {
        match self.user {
            User::Root => Some(&self.layout.system_choices),
            User::Ordinary => self.layout.user_choices.as_deref(),
        }
    }

    /// This user's own choice, or else the system's. It may be `NO_PRESET`.
    pub(super) fn choice(&self, camera: &Identity) -> Option<String> {
        self.own_choice(camera).or_else(|| self.system_choice(camera))
    }

    pub fn own_choice(&self, camera: &Identity) -> Option<String> {
        read(self.choice_folder()?, camera)
    }

    pub(super) fn system_choice(&self, camera: &Identity) -> Option<String> {
        read(&self.layout.system_choices, camera)
    }

    /// The choice follows a serial from port to port, unless a twin among `attached` shares it.
    pub fn choose(
        &self,
        camera: &Identity,
        attached: &[Identity],
        name: &str,
    ) -> Result<(), Fault> {
        let homeless = || Fault::new("cannot remember the preset: there is no home folder");
        let folder = self.choice_folder().ok_or_else(homeless)?;
        folders::create(folder)?;
        let [by_port, by_model] = files(folder, camera);
        let record = format!("{}\n{name}", *BOOT_ID);
        if camera.distinction(attached).path {
            return replace_file(&by_port, record.as_bytes());
        }
        // It would hide the new choice; as a rule there is none.
        let _ = fs::remove_file(by_port);
        replace_file(&by_model, record.as_bytes())
    }
}

fn files(folder: &Path, camera: &Identity) -> [PathBuf; 2] {
    [true, false].map(|path| {
        folder.join(camera.file_stem(Distinction { path, interface: true, node_name: true }))
    })
}

fn read(folder: &Path, camera: &Identity) -> Option<String> {
    files(folder, camera).iter().filter(|file| file.is_file()).find_map(|file| {
        let record = Source::read(file).ok()?;
        let (boot, name) = record.text.split_once('\n')?;
        (boot == *BOOT_ID).then(|| name.to_owned())
    })
}
