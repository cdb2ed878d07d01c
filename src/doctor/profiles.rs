//! Profiles that are broken, untrusted, masked, overridden, or for no camera.

use std::path::{Path, PathBuf};

use super::{Machine, Remark};
use crate::device::Identity;
use crate::profile::{Folder, MatchKey, Matcher, Profile, Setting, winners};
use crate::store::ProfileFiles;
use crate::system::{folders, trust};
use crate::text::{Fault, Faults, Place, listed, quoted};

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
    let faults = broken.chain(machine.untrusted.iter().cloned());
    let mut remarks: Vec<_> = faults.map(|fault| Remark::finding("profile", fault)).collect();
    let hidden = machine.hidden.iter().filter(|hidden| machine.is_for_a_camera(&hidden.profile));
    remarks.extend(hidden.filter_map(Hidden::remark));
    let unmatched = machine.files.profiles().filter_map(|profile| unmatched(profile, machine));
    remarks.extend(unmatched.take(crate::limits::FAULTS_SHOWN));
    remarks
}

impl Hidden {
    fn remark(&self) -> Option<Remark> {
        let (path, by) = (self.profile.path().display(), self.by.display());
        let Some(replacement) = &self.replacement else {
            let fault = Fault::new(format!("{path} is masked by {by}"));
            return Some(Remark::finding("masked", fault.help(format!("remove {by} to use it"))));
        };
        let is_lost = |old: &&Setting| !replacement.iter().any(|new| is_same(old, new));
        let lost = listed(self.profile.settings.iter().filter(is_lost).map(|setting| &setting.key));
        let fault = Fault::new(format!("{path} is overridden by {by}, which differs in {lost}"))
            .help(
                "only the later of two files with one name is read; remove the one you do not want",
            );
        (!lost.is_empty()).then(|| Remark::finding("overridden", fault))
    }
}

fn is_same(one: &Setting, other: &Setting) -> bool {
    one.key.usual() == other.key.usual() && one.literal == other.literal
}

/// One finding for each pair of files of which the later overrides values of the earlier.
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
        Remark::finding("overridden", winner.blame(Fault::new(message).help(help)))
    };
    pairs.into_iter().map(remark).collect()
}

fn unmatched(profile: &Profile, machine: &Machine) -> Option<Remark> {
    let (path, host) = (profile.path().display(), &machine.host);
    profile.all_settings().next()?;
    let Some(matcher) = &profile.matcher else {
        let fault = Fault::new(format!("{path} has no [match], so it is for no device"));
        let help = "add a [match] with the name from `v4l2-profile list`";
        return Some(Remark::finding("unmatched", fault.help(help)));
    };
    let fault = match nearest(matcher, &machine.attached, host) {
        Some(device) if matcher.matches(device, host) => return None,
        Some(device) if !machine.devices().any(|d| d.first_node() == device.first_node()) => {
            return None;
        }
        Some(device) => mismatch(profile, matcher, device, host),
        None => Fault::new(format!("{path} matches no attached camera"))
            .help("plug the camera in; `v4l2-profile list` shows what is attached"),
    };
    // A package brings profiles for cameras that most of its users do not have.
    let is_packaged = profile.path().starts_with(folders::SYSTEM_PROFILES[0]);
    (!is_packaged).then(|| Remark::finding("unmatched", fault))
}

/// The device for which the fewest keys fail, and of those the one with the most similar name.
fn nearest<'a>(matcher: &Matcher, devices: &'a [Identity], host: &str) -> Option<&'a Identity> {
    devices.iter().min_by_key(|device| {
        let distance = |name: &String| strsim::levenshtein(name, device.short_name());
        let failing: Vec<_> = matcher.mismatches(device, host).collect();
        let of_model = failing.iter().filter(|key| key.is_of_model()).count();
        (of_model, failing.len(), patterns(matcher, MatchKey::Name).iter().map(distance).min())
    })
}

fn patterns(matcher: &Matcher, key: MatchKey) -> &[String] {
    matcher.rules().iter().find(|rule| rule.0 == key).map_or(&[], |rule| &rule.1)
}

fn mismatch(profile: &Profile, matcher: &Matcher, device: &Identity, host: &str) -> Fault {
    let difference = |key: MatchKey| {
        let actual = if key == MatchKey::Host { Some(host.into()) } else { key.of(device) };
        let actual = actual.map_or_else(|| "missing".into(), |text| quoted(&text));
        match patterns(matcher, key).iter().map(|text| quoted(text)).collect::<Vec<_>>() {
            none if none.is_empty() => format!("{} is {actual}", key.name()),
            wanted => format!("{} is {actual}, not {}", key.name(), wanted.join(" or ")),
        }
    };
    let failing: Vec<_> = matcher.mismatches(device, host).collect();
    let fault = Fault::new(format!(
        "{} matches no attached camera; the nearest is {device}, where {}",
        profile.path().display(),
        failing.iter().copied().map(difference).collect::<Vec<_>>().join("; "),
    ));
    let help =
        "if it is for this camera, correct or remove that key; if not, plug its own camera in";
    Fault { place: failing.first().and_then(|&key| place_of(profile, key)), ..fault.help(help) }
}

fn place_of(profile: &Profile, key: MatchKey) -> Option<Place> {
    let is_key = |line: &str| {
        line.split('=').next().is_some_and(|name| name.trim().eq_ignore_ascii_case(key.name()))
    };
    Place::of_lines(&profile.source).find(|(line, _)| is_key(line)).map(|(_, place)| place)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{c920_identity, profile};
    use crate::text::Source;

    #[test]
    fn the_nearest_camera_is_one_of_the_same_model() {
        let other = Identity {
            name: "BRIO".into(),
            node_name: "BRIO".into(),
            product: None,
            ..c920_identity()
        };
        let twin = Identity { serial: Some("B".into()), path: None, ..c920_identity() };
        let file = profile("[match]\nname = '*C920*'\nSerial = 'A1B2C3D4'\npath = 'usb-0:1:1.0'");
        let (matcher, devices) = (file.matcher.as_ref().unwrap(), [other, twin]);
        let fault = mismatch(&file, matcher, nearest(matcher, &devices, "").unwrap(), "");
        let why = r#"serial is "B", not "A1B2C3D4"; path is missing, not "usb-0:1:1.0""#;
        assert!(fault.message.ends_with(why), "{fault}");
        assert_eq!(fault.place.unwrap().line(), 3);
    }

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
