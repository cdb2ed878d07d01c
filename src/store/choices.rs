//! Which preset was chosen for a camera, until the machine reboots.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::{Store, User};
use crate::device::{Distinction, Identity};
use crate::profile::Choice;
use crate::system::{BOOT_ID, folders};
use crate::text::{Fault, Source, cause, replace_file};

impl Store {
    /// Those that this user reads.
    pub fn choice_folders(&self) -> Vec<PathBuf> {
        [self.layout.system_choices.clone()]
            .into_iter()
            .chain(self.layout.user_choices.clone())
            .collect()
    }

    /// Where this user's choices go.
    fn choice_folder(&self) -> Option<&Path> {
        match self.user {
            User::Root => Some(&self.layout.system_choices),
            User::Ordinary => self.layout.user_choices.as_deref(),
        }
    }

    pub fn own_choice(&self, camera: &Identity) -> Option<Choice> {
        read(self.choice_folder()?, camera)
    }

    pub(super) fn system_choice(&self, camera: &Identity) -> Option<Choice> {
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
        let file = file(folder, camera, camera.distinction(attached).path, true);
        replace_file(&file, format!("{}\n{name}", *BOOT_ID).as_bytes())?;
        // One for the port would hide one for the model, which may be a twin's and must stay.
        remove(files(folder, camera).into_iter().take_while(|earlier| *earlier != file))
    }

    /// Ends this user's choice for `camera`, and not that for its twin among `attached`.
    pub fn end_choice(&self, camera: &Identity, attached: &[Identity]) -> Result<(), Fault> {
        let Some(folder) = self.choice_folder() else { return Ok(()) };
        let own = files(folder, camera);
        for twin in attached.iter().filter(|other| other.first_node() != camera.first_node()) {
            let source = files(folder, twin).into_iter().find(|file| read_one(file).is_some());
            if let Some(shared) =
                source.filter(|file| own.contains(file)).and_then(|file| read_one(&file))
                && twin.distinction(attached).path
            {
                self.choose(twin, attached, &shared.name)?;
            }
        }
        remove(own)
    }

    /// Puts back what `own_choice` gave.
    pub fn restore_choice(
        &self,
        camera: &Identity,
        attached: &[Identity],
        earlier: Option<&Choice>,
    ) -> Result<(), Fault> {
        let Some(earlier) = earlier else { return self.end_choice(camera, attached) };
        self.choose(camera, attached, &earlier.name)?;
        // With a new time, a choice that the schedule has ended would hold again.
        let file = self
            .choice_folder()
            .and_then(|folder| files(folder, camera).into_iter().find(|it| it.is_file()));
        file.and_then(|file| {
            fs::File::open(file).ok()?.set_modified(earlier.at.try_into().ok()?).ok()
        });
        Ok(())
    }
}

/// Two models may have one name, so the USB id is part of it, except in files from version 0.2.
fn file(folder: &Path, camera: &Identity, by_port: bool, with_usb: bool) -> PathBuf {
    let stem = camera.file_stem(Distinction { path: by_port, interface: true, node_name: true });
    let usb = camera.usb_slug().filter(|_| with_usb).map(|usb| format!("_{usb}"));
    folder.join(stem + &usb.unwrap_or_default())
}

/// The first that exists counts.
fn files(folder: &Path, camera: &Identity) -> [PathBuf; 4] {
    [(true, true), (true, false), (false, true), (false, false)]
        .map(|(by_port, with_usb)| file(folder, camera, by_port, with_usb))
}

fn read(folder: &Path, camera: &Identity) -> Option<Choice> {
    files(folder, camera).iter().find_map(|file| read_one(file))
}

/// The boot id and the name. The time of the choice is that of the file.
fn read_one(file: &Path) -> Option<Choice> {
    let metadata = fs::metadata(file).ok().filter(fs::Metadata::is_file)?;
    let (record, at) = (Source::read(file).ok()?, metadata.modified().ok()?.try_into().ok()?);
    let (boot, name) = record.text.split_once('\n')?;
    (boot == *BOOT_ID).then(|| Choice { name: name.into(), at })
}

fn remove(files: impl IntoIterator<Item = PathBuf>) -> Result<(), Fault> {
    files.into_iter().try_for_each(|file| match fs::remove_file(&file) {
        Err(error) if error.kind() != ErrorKind::NotFound => {
            Err(Fault::new(format!("cannot remove {}: {}", file.display(), cause(&error))))
        }
        _ => Ok(()),
    })
}
