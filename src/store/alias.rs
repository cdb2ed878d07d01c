//! Writes and removes a camera's `alias`.

use std::path::PathBuf;

use super::saved::{fresh_text, looks_saved};
use super::{Change, Edit, Store, Written};
use crate::device::{Distinction, Identity};
use crate::profile::{MatchKey, Profile};
use crate::system::host_name;
use crate::text::{Fault, Faults, quoted};

/// What a camera with an alias is known by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tie {
    /// Its model and serial, and its port only if a twin needs that.
    #[default]
    Camera,
    /// Its model and port, so that a replacement gets the alias too.
    Port,
}

impl Store {
    /// Gives also the file that has the key.
    pub fn set_alias(
        &self,
        camera: &Identity,
        attached: &[Identity],
        name: &str,
        tie: Tie,
    ) -> Result<(PathBuf, Written), Faults> {
        let change = self.begin()?;
        change.require_unused(camera, name)?;
        let file = change.file_for_alias(camera, attached, tie)?;
        // A file from before the twin came matches both, and would go on giving it this name.
        let saved = change.saved_profiles(camera, attached);
        let is_outdated = |old: &&Profile| {
            old.path() != file.path()
                && (has_alias(old, name) || saved.iter().any(|it| **it == **old))
        };
        let outdated = change.saved_with_alias(camera).filter(is_outdated);
        let mut edits = vec![Edit::Write(file.with_key("alias", Some(&quoted(name)))?)];
        edits.extend(outdated.map(without_alias).collect::<Result<Vec<_>, _>>()?);
        Ok((file.path().into(), change.commit(edits)?))
    }

    pub fn remove_alias(
        &self,
        camera: &Identity,
        attached: &[Identity],
    ) -> Result<Written, Faults> {
        let change = self.begin()?;
        let saved = change.saved_profiles(camera, attached);
        let mut files: Vec<_> =
            saved.iter().map(|it| &**it).filter(|it| it.alias.is_some()).collect();
        if files.is_empty() {
            files.extend(change.saved_with_alias(camera).last());
        }
        let edits = files.into_iter().map(without_alias).collect::<Result<_, _>>()?;
        change.commit(edits)
    }
}

impl Change {
    /// A fleet's files may give the name to a camera on each host.
    fn require_unused(&self, camera: &Identity, name: &str) -> Result<(), Fault> {
        let host = host_name();
        let is_anothers = |profile: &Profile| {
            let failing: Vec<_> =
                profile.matcher.iter().flat_map(|it| it.mismatches(camera, &host)).collect();
            !failing.is_empty() && !failing.contains(&MatchKey::Host)
        };
        let other = self.files.profiles().find(|it| has_alias(it, name) && is_anothers(it));
        other.and_then(|profile| profile.alias.as_ref()).map_or(Ok(()), |alias| {
            let fault = Fault::new(format!("another camera has the alias {}", quoted(name)));
            Err(fault.at(&alias.place).help("choose another name, or remove this line first"))
        })
    }

    fn file_for_alias(
        &self,
        camera: &Identity,
        attached: &[Identity],
        tie: Tie,
    ) -> Result<Profile, Faults> {
        let saved = self.saved_profile(camera, attached)?;
        let has_port = saved.matcher.as_ref().and_then(|it| it.patterns(MatchKey::Path)).is_some();
        if tie == Tie::Camera || has_port {
            return Ok(saved);
        }
        if camera.path.is_none() {
            let fault = Fault::new(format!("udev knows no port for {camera}"));
            return Err(fault.help("leave out --port").into());
        }
        let any_unit = Identity { serial: None, ..camera.clone() };
        self.new_profile(&any_unit, Distinction { path: true, ..camera.distinction(attached) })
    }

    /// Those of our own files that give `camera` an alias, also if they match its twin.
    fn saved_with_alias(&self, camera: &Identity) -> impl Iterator<Item = &Profile> {
        let host = host_name();
        let named = self.own.profiles().map(|it| &**it).filter(|it| it.alias.is_some());
        named.filter(move |it| it.matches(camera, &host) && looks_saved(it, camera))
    }
}

fn has_alias(profile: &Profile, name: &str) -> bool {
    profile.alias.as_ref().is_some_and(|alias| alias.is(name))
}

/// A file that was made for the alias, and has had nothing added, goes with it.
fn without_alias(profile: &Profile) -> Result<Edit, Faults> {
    let rest = profile.with_key("alias", None)?;
    let is_bare = rest.matcher.as_ref().is_some_and(|matcher| {
        rest.source.text.split_whitespace().eq(fresh_text(matcher).split_whitespace())
    });
    Ok(if is_bare { Edit::Discard(rest.path().into()) } else { Edit::Write(rest) })
}
