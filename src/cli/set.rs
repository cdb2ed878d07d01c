//! `set`: values from the command line.

use super::args::{Global, Set};
use super::{CommandResult, runs};
use crate::control::{Literal, names, video};
use crate::job::{CameraProfiles, CameraReport};
use crate::profile::{Folder, Key, ProfileFiles, Reapply, Setting};
use crate::reconcile::{Item, Outcome, Writes, reconcile};
use crate::text::{Fault, Faults, quoted, shortened};

pub fn run(args: &Set, global: &Global) -> CommandResult {
    let settings = settings(&args.pairs)?;
    let files = ProfileFiles::load(&Folder::list(&global.profile_dir));
    let options = args.write.options(Writes::AllAndActions);
    let runs = runs::on_each(&[(args.device.one()?, ())], options, |identity, device, ()| {
        let report = reconcile(device, &settings, options);
        let profiles = CameraProfiles::matching(&files, identity);
        let (installed, _) =
            profiles.settings(identity, profiles.remembered_preset(identity).as_deref());
        let notes = report.items.iter().filter_map(|item| overwritten(item, &installed)).collect();
        CameraReport { notes, ..CameraReport::of(identity, report) }
    });
    Ok(runs::output(&runs))
}

/// A note if the service will put an installed value in the place of the one that was just set.
fn overwritten(item: &Item, installed: &[Setting]) -> Option<String> {
    let control = &item.control;
    let is_about = |setting: &&Setting| setting.key.names(control) && !setting.is_video();
    let setting = installed.iter().rfind(is_about)?;
    let (value, _) = control.interpret(&setting.literal).ok()?;
    let is_set = matches!(item.outcome, Outcome::Written | Outcome::Sent | Outcome::Unchanged);
    let when = match setting.policy.reapply {
        _ if !is_set || item.wanted.as_ref() == Some(&value) => return None,
        Reapply::OnPlug => return None,
        Reapply::OnStream => "at the next stream start; `v4l2-profile save` keeps the new value",
        Reapply::Always => {
            "at once, since it says reapply = \"always\"; edit that file to keep the new value"
        }
    };
    Some(format!(
        "{} sets {} back to {} {when}",
        setting.place()?,
        control.name(),
        control.show(&value)
    ))
}

fn settings(arguments: &[String]) -> Result<Vec<Setting>, Faults> {
    let (mut settings, mut faults) = (Vec::<Setting>::new(), Faults::default());
    for pair in arguments.iter().flat_map(|argument| pairs(argument)) {
        let parts = pair.split_once('=').and_then(|(name, value)| Some((key(name)?, value)));
        let setting = match parts {
            None => Err(Fault::new(format!("{} is not NAME=VALUE", quoted(&shortened(pair))))
                .help("put a value with spaces in quotes, as in  auto_exposure=\"Manual Mode\"")),
            Some((key, _)) if settings.iter().any(|earlier| earlier.key.usual() == key.usual()) => {
                Err(Fault::new(format!("{key} is given twice")).help("keep one of the two"))
            }
            Some((key, value)) => Ok(Setting::new(key, Literal::from_argument(value))),
        };
        settings.extend(faults.keep(setting));
    }
    faults.or(settings)
}

/// The keys of `[video]` count as names here, as they do in `show`.
fn key(name: &str) -> Option<Key> {
    video::id_of(&names::normalize(name)).map(Key::Id).or_else(|| Key::parse(name))
}

/// Splits at the commas between pairs, and not at those within a name, a value or brackets.
fn pairs(argument: &str) -> Vec<&str> {
    let argument = argument.trim_end_matches(',');
    let (mut pairs, mut start, mut depth, mut is_quoted) = (Vec::new(), 0, 0, false);
    for (at, c) in argument.char_indices() {
        match c {
            '"' => is_quoted = !is_quoted,
            '[' | '{' if !is_quoted => depth += 1,
            ']' | '}' if !is_quoted => depth -= 1,
            ',' if depth <= 0
                && !is_quoted
                && argument[start..at].contains('=')
                && argument[at..].contains('=') =>
            {
                pairs.push(&argument[start..at]);
                start = at + 1;
            }
            _ => {}
        }
    }
    pairs.push(&argument[start..]);
    pairs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commas_separate_pairs_and_nothing_else() {
        assert_eq!(pairs("a=1,b=2, c=3,"), ["a=1", "b=2", " c=3"]);
        assert_eq!(
            pairs("Focus, Absolute=5,Zoom, Absolute=100"),
            ["Focus, Absolute=5", "Zoom, Absolute=100"]
        );
        assert_eq!(
            pairs("a={width=1,height=2},b=[1,2],c=\"x,y=z\""),
            ["a={width=1,height=2}", "b=[1,2]", "c=\"x,y=z\""]
        );
        assert_eq!(pairs("name=Hello, world"), ["name=Hello, world"]);
    }
}
