//! Which file is a camera's saved profile, and what a new one is called.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use super::{Change, User};
use crate::device::{Distinction, Identity};
use crate::profile::edit::Changes;
use crate::profile::{MatchKey, Matcher, Profile, render};
use crate::system::host_name;
use crate::text::{Fault, Faults, Source};

const MARK: &str = "Made by `v4l2-profile save`.";
/// Beside the folder of profiles. It lists the files that the Ansible role would put back.
const MANIFEST: &str = "ansible-manifest";

impl Change {
    /// The files that were saved for `camera` and serve no other among `attached`, the one that
    /// `save` changes last. A file for a whole model or a fleet is not among them.
    pub fn saved_profiles(&self, camera: &Identity, attached: &[Identity]) -> Vec<Arc<Profile>> {
        let (host, present) = (host_name(), camera.distinction(attached));
        let closest = Matcher::of(camera, present);
        let others = attached
            .iter()
            .filter(|it| it.first_node() != camera.first_node() && !closest.matches(it, &host));
        let others: Vec<_> = others.collect();
        let of_role = fs::read_to_string(self.folder.with_file_name(MANIFEST)).unwrap_or_default();
        let is_saved = |profile: &&Arc<Profile>| {
            let stem = profile.path().file_stem().unwrap_or_default().to_string_lossy();
            let is_from_role =
                of_role.lines().any(|name| profile.path().ends_with(name) && !name.is_empty());
            let is_as_saved = !is_from_role && !profile.is_snapshot && looks_saved(profile, camera);
            let is_alone = !others.iter().any(|other| profile.matches(other, &host));
            profile.matches(camera, &host)
                && (stem == camera.file_stem(present)
                    || (is_alone && (is_as_saved || is_named_after(&stem, camera))))
        };
        let mut saved: Vec<_> = self.own.profiles().filter(is_saved).cloned().collect();
        // A camera that was saved beside its twin keeps its own file when the twin is away.
        saved.sort_by_key(|profile| {
            profile.matcher.as_ref().map(|it| it.patterns(MatchKey::Path).is_some())
        });
        saved
    }

    /// The camera's saved profile, or a new one that has only its `[match]` and is not written yet.
    pub fn saved_profile(
        &self,
        camera: &Identity,
        attached: &[Identity],
    ) -> Result<Profile, Faults> {
        match self.saved_profiles(camera, attached).pop() {
            Some(saved) => require_no_faults(&saved).map(|()| Profile::clone(&saved)),
            None => self.new_profile(camera, camera.distinction(attached)),
        }
    }

    /// Under the first name that hides no other file. One that is broken or a mask stops it.
    pub fn new_profile(
        &self,
        camera: &Identity,
        distinction: Distinction,
    ) -> Result<Profile, Faults> {
        let (stem, matcher) = (camera.file_stem(distinction), Matcher::of(camera, distinction));
        let with_match = |profile: &Profile| {
            profile.with_changes(&["match"], &Changes::adding(render::match_lines(&matcher)))
        };
        let mut suffixes = Suffixes::default();
        loop {
            let name = format!("{stem}{}.toml", suffixes.text(camera, self.files.store.user));
            let path = self.folder.join(&name);
            let is_taken = |folder: &Path| folder.join(&name).symlink_metadata().is_ok();
            if is_taken(&self.folder) {
                match self.occupant(&path)? {
                    old if old.matcher.is_none() => return with_match(&old),
                    _ => suffixes.namesakes += 1,
                }
            } else if !self.files.store.folders().iter().any(|folder| is_taken(&folder.path)) {
                return Profile::parse(&Source::new(path, fresh_text(&matcher)));
            } else if std::mem::replace(&mut suffixes.has_layer, true) {
                suffixes.namesakes += 1;
            }
        }
    }

    /// The profile at `path`, if that is a file that we may edit or pass over.
    fn occupant(&self, path: &Path) -> Result<Arc<Profile>, Faults> {
        let file = self.own.files.iter().find(|file| file.path == path);
        let mut faults = match file.map(|file| &file.profile) {
            Some(Ok(profile)) if is_mask(profile) => {
                let refusal =
                    left_alone(path, "it is a mask, which turns off the profile of that name");
                return Err(refusal.help("remove it, and try again").into());
            }
            Some(Ok(profile)) if profile.matcher.is_some() => return Ok(Arc::clone(profile)),
            Some(Ok(profile)) => return require_no_faults(profile).map(|()| Arc::clone(profile)),
            Some(Err(faults)) => faults.clone(),
            None => self.own.faults(),
        };
        faults.0.push(has_errors(path));
        Err(faults)
    }
}

/// A new file, before anything is saved to it.
pub(super) fn fresh_text(matcher: &Matcher) -> String {
    let comment = format!("{MARK} Saving again keeps your comments.");
    render::preamble(&comment) + &render::match_table(matcher)
}

/// What sets a new file's name apart. Each begins with `_`, so the file wins over its namesake.
#[derive(Default)]
struct Suffixes {
    /// Another folder has a file of the name, and one of the two would hide the other.
    has_layer: bool,
    /// Files for other cameras that have the name.
    namesakes: usize,
}

impl Suffixes {
    fn text(&self, camera: &Identity, user: User) -> String {
        let layer = if user == User::Root { "local" } else { "user" };
        let model = match (self.namesakes, camera.usb_slug()) {
            (0, _) => None,
            (1, Some(usb)) => Some(usb),
            (count, _) => Some((count + 1).to_string()),
        };
        let parts = self.has_layer.then(|| layer.to_owned()).into_iter().chain(model);
        parts.map(|part| format!("_{part}")).collect()
    }
}

fn distinctions() -> impl Iterator<Item = Distinction> {
    (0..8).map(|bits| Distinction {
        path: bits & 1 != 0,
        interface: bits & 2 != 0,
        node_name: bits & 4 != 0,
    })
}

fn is_named_after(stem: &str, camera: &Identity) -> bool {
    let rest = |distinction| stem.strip_prefix(&camera.file_stem(distinction));
    distinctions().filter_map(rest).any(|rest| rest.is_empty() || rest.starts_with('_'))
}

/// Whether it has the `[match]` or the comment that `save` writes.
pub(super) fn looks_saved(profile: &Profile, camera: &Identity) -> bool {
    let has_match = |distinction| profile.matcher == Some(Matcher::of(camera, distinction));
    profile.source.text.contains(MARK) || distinctions().any(has_match)
}

/// A link to `/dev/null` reads as an empty file.
fn is_mask(profile: &Profile) -> bool {
    profile.source.text.lines().map(str::trim).all(|line| line.is_empty() || line.starts_with('#'))
}

fn require_no_faults(profile: &Profile) -> Result<(), Faults> {
    match &profile.faults.0[..] {
        [] => Ok(()),
        faults => Err(Faults([faults, &[has_errors(profile.path())]].concat())),
    }
}

fn has_errors(path: &Path) -> Fault {
    left_alone(path, "it has errors").help("correct or remove it, and try again")
}

fn left_alone(path: &Path, why: &str) -> Fault {
    Fault::new(format!("{} is left as it is: {why}", path.display()))
}
