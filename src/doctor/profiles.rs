//! Profiles that are broken, untrusted, misnamed, masked or overridden.

use std::path::{Path, PathBuf};

use super::{Machine, Remark};
use crate::profile::{Folder, Profile, Setting, winners};
use crate::store::ProfileFiles;
use crate::system::trust;
use crate::text::{Fault, Faults, listed};

/// A profile that is not read, since a file of the same name in a later folder is.
#[derive(Debug)]
pub struct Hidden {
    profile: Profile,
    by: PathBuf,
    /// None if that file is a mask: empty, or a link to `/dev/null`.
    replacement: Option<Vec<Setting>>,
}

pub fn hidden(folders: &[Folder], files: &ProfileFiles) -> Vec<Hidden> {
    let mut hidden = Vec::new();
    for file in files.in_force() {
        let (Some(name), Ok(used)) = (file.path.file_name(), &file.profile) else { continue };
        let namesakes = folders.iter().map(|folder| folder.path.join(name));
        let earlier = namesakes.take_while(|path| *path != file.path).filter(|path| path.is_file());
        hidden.extend(earlier.flat_map(|path| Profile::read_leniently(&path)).map(|profile| {
            Hidden {
                profile,
                by: file.path.clone(),
                replacement: used.all_settings().next().map(|_| used.settings.clone()),
            }
        }));
    }
    hidden
}

/// The system's files that root will refuse.
pub fn untrusted(files: &ProfileFiles) -> Vec<Fault> {
    let readable = files.files.iter().filter(|file| file.is_system);
    let readable = readable.filter(|file| file.path.is_file());
    readable.filter_map(|file| trust::require_root_only(&file.path).err()).collect()
}

pub fn judge(machine: &Machine) -> Vec<Remark> {
    let broken = Faults::shown(&machine.files.faults().0).into_iter();
    let faults = broken.chain(machine.untrusted.iter().chain(&machine.misnamed).cloned());
    let mut remarks: Vec<_> = faults.map(|fault| Remark::finding("profile", fault)).collect();
    let hidden = machine.hidden.iter().filter(|hidden| machine.is_for_a_camera(&hidden.profile));
    remarks.extend(hidden.filter_map(Hidden::remark));
    let unmatched =
        machine.files.profiles().filter_map(|profile| super::unmatched::judge(profile, machine));
    // A fleet has many for other models, and they must not crowd out the one that matters.
    let mut unmatched: Vec<_> = unmatched.collect();
    unmatched.sort_by_key(|remark| std::cmp::Reverse(remark.verdict));
    remarks.extend(unmatched.into_iter().take(crate::limits::FAULTS_SHOWN));
    remarks
}

impl Hidden {
    fn remark(&self) -> Option<Remark> {
        let (path, by) = (self.profile.path().display(), self.by.display());
        let Some(replacement) = &self.replacement else {
            let fault = Fault::new(format!("{path} is masked by {by}"));
            return Some(Remark::note("masked", fault.help(format!("remove {by} to use it"))));
        };
        let is_lost = |old: &&Setting| !replacement.iter().any(|new| is_same(old, new));
        let lost = listed(self.profile.settings.iter().filter(is_lost).map(|setting| &setting.key));
        let fault = Fault::new(format!("{path} is overridden by {by}, which differs in {lost}"))
            .help(
                "only the later of two files with one name is read; remove the one you do not want",
            );
        (!lost.is_empty()).then(|| Remark::note("overridden", fault))
    }
}

fn is_same(one: &Setting, other: &Setting) -> bool {
    one.key.usual() == other.key.usual() && one.literal == other.literal
}

/// One note for each pair of files of which the later overrides values of the earlier.
pub fn overridden(settings: &[Setting]) -> Vec<Remark> {
    let mut pairs: Vec<(&Path, &Setting, Vec<String>)> = Vec::new();
    for winner in winners(settings) {
        let is_preset = winner.origin.as_ref().is_some_and(|origin| origin.in_preset);
        let loses = |other: &&Setting| {
            other.key.usual() == winner.key.usual()
                && other.literal != winner.literal
                && other.path() != winner.path()
        };
        for loser in settings.iter().filter(loses).filter(|_| !is_preset) {
            let Some(path) = loser.path() else { continue };
            let change = format!("{} is {}, not {}", winner.key, winner.literal, loser.literal);
            match pairs.iter_mut().find(|pair| pair.0 == path && pair.1.path() == winner.path()) {
                Some((.., changes)) => changes.push(change),
                None => pairs.push((path, winner, vec![change])),
            }
        }
    }
    let remark = |(path, winner, changes): (&Path, &Setting, Vec<String>)| {
        let message =
            format!("{} is overridden by a later file: {}", path.display(), listed(changes));
        let help = "of two files that set a control, the one whose name sorts last wins; \
                    remove the line that you do not want";
        Remark::note("overridden", winner.blame(Fault::new(message).help(help)))
    };
    pairs.into_iter().map(remark).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::Source;

    #[test]
    fn only_another_file_with_another_value_overrides() {
        let settings = |name, text| Profile::parse(&Source::new(name, text)).unwrap().settings;
        let early = settings("a.toml", "[controls]\ngain = 1\nhue = 2\ncontrast = 3");
        let late = settings("b.toml", "[controls]\nhue = 2\ngain = 5");
        let [remark] = &overridden(&[early, late].concat())[..] else { panic!() };
        let text = remark.fault.to_string();
        assert!(
            text.starts_with("b.toml:3: a.toml is overridden by a later file: gain is 5, not 1 (")
        );
    }
}
