//! Any sequence of commands, on files that a person also edits.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::sample::select;

use super::*;
use crate::control::{Literal, State};
use crate::profile::{NO_PRESET, Profile};
use crate::testing::seeded;

#[derive(Clone, Debug)]
enum Command {
    Set(&'static str, i64),
    Save {
        preset: Option<&'static str>,
        only_changed: bool,
    },
    Choose(&'static str),
    Use(&'static str),
    Delete(&'static str),
    Forget,
    Rename,
    /// Adds a comment above a line, or else beside it.
    Comment {
        line: usize,
        is_above: bool,
    },
}

fn command() -> impl Strategy<Value = Command> {
    let preset = || select(&["night", "dusk", NO_PRESET][..]);
    let values = [
        ("gain", 0),
        ("gain", 200),
        ("brightness", 128),
        ("brightness", 9),
        ("auto_exposure", 1),
        ("auto_exposure", 3),
        ("exposure_time_absolute", 250),
        ("exposure_time_absolute", 900),
        ("focus_automatic_continuous", 0),
        ("focus_absolute", 50),
        ("pan_absolute", 3600),
    ];
    prop_oneof![
        6 => select(values.to_vec()).prop_map(|(name, value)| Command::Set(name, value)),
        6 => (prop::option::of(preset()), any::<bool>()).prop_map(|(preset, only_changed)| Command::Save { preset, only_changed }),
        2 => preset().prop_map(Command::Choose),
        2 => preset().prop_map(Command::Use),
        2 => preset().prop_map(Command::Delete),
        1 => Just(Command::Forget),
        1 => Just(Command::Rename),
        5 => (0..60usize, any::<bool>()).prop_map(|(line, is_above)| Command::Comment { line, is_above }),
    ]
}

/// By preset and control.
type Values = BTreeMap<(Option<String>, String), Literal>;

fn values(profile: &Profile) -> Values {
    let tables = profile
        .presets
        .iter()
        .map(|(name, table)| (Some(name), table))
        .chain([(None, &profile.settings)]);
    let entries = tables.flat_map(|(name, table)| {
        table.iter().map(move |it| ((name.cloned(), it.key.to_string()), it.literal.clone()))
    });
    entries.collect()
}

/// The person's comments, each with the header that it stands under.
fn comments(text: &str) -> Vec<(String, String)> {
    let (mut header, mut found) = ("", Vec::new());
    for line in text.lines() {
        header = if line.starts_with('[') { line } else { header };
        let own = line.split("# mine ").skip(1).map(|rest| format!("# mine {}", &rest[..4]));
        found.extend(own.map(|comment| (header.to_owned(), comment)));
    }
    found
}

fn with_comment(text: &str, line: usize, is_above: bool, number: usize) -> String {
    let mut lines: Vec<_> = text.lines().map(String::from).collect();
    let line = line % lines.len();
    lines[line] = match is_above {
        true => format!("# mine {number:04}\n{}", lines[line]),
        false => format!("{} # mine {number:04}", lines[line]),
    };
    lines.join("\n") + "\n"
}

/// The values that decide the picture.
fn picture(camera: &Camera) -> State {
    let active = camera.controls.iter().filter(|control| !camera.is_gated(control));
    active.map(|control| (control.id, camera.values[&control.id].clone())).collect()
}

fn saved(machine: &Machine, index: usize) -> Option<Arc<Profile>> {
    machine
        .root()
        .begin()
        .unwrap()
        .saved_profiles(&machine.attached[index], &machine.attached)
        .pop()
}

fn perform(machine: &Machine, index: usize, camera: &mut Camera, command: &Command, number: usize) {
    let (store, identity, attached) = (machine.root(), &machine.attached[index], &machine.attached);
    let (wanted, file) = (machine.wanted(User::Root, index), saved(machine, index));
    match (command, file) {
        (&Command::Set(name, value), _) => *camera = camera.clone().holding(name, value),
        (&Command::Save { preset, only_changed }, _) => {
            let what = SaveWhat {
                preset: preset.map(Into::into),
                only_changed,
                insist: number.is_multiple_of(7),
            };
            let saved = machine.try_save(User::Root, index, camera, &what).unwrap();
            assert_eq!(
                machine.wanted(User::Root, index).in_force(identity).preset,
                wanted.in_force(identity).preset
            );
            let fresh = machine.apply(User::Root, index, Camera::webcam(), saved.preset.as_deref());
            assert_eq!(picture(&fresh), picture(camera), "{}", text(&saved.file));
        }
        (Command::Choose(name), _) if wanted.selection.knows(name) => {
            store.choose(identity, attached, name).unwrap()
        }
        (Command::Use(name), _) if wanted.selection.knows(name) => {
            store.set_preset_key(identity, attached, name).unwrap();
            store.end_choice(identity, attached).unwrap();
            assert_eq!(machine.wanted(User::Root, index).in_force(identity).name(), *name);
        }
        (Command::Delete(name), file) => {
            let has_it = file.is_some_and(|file| file.presets.contains_key(*name));
            assert_eq!(store.delete_preset(identity, attached, name).is_ok(), has_it);
        }
        (Command::Forget, file) => {
            let backups = store.forget(identity, attached).unwrap().backups;
            assert_eq!(
                backups.first().map(|it| text(it)),
                file.map(|file| file.source.text.clone())
            );
        }
        (Command::Rename, Some(file)) => {
            fs::rename(file.path(), file.path().with_file_name(format!("mine-{number}.toml")))
                .unwrap()
        }
        (&Command::Comment { line, is_above }, Some(file)) => {
            fs::write(file.path(), with_comment(&file.source.text, line, is_above, number)).unwrap()
        }
        _ => {}
    }
}

/// Whether `command` is about the value of `control` in `table`, while `in_force` is.
fn addresses(
    command: &Command,
    (table, control): &(Option<String>, String),
    in_force: Option<&str>,
    old: &Values,
) -> bool {
    let table = table.as_deref().unwrap_or(NO_PRESET);
    let is_in_preset = || old.contains_key(&(in_force.map(Into::into), control.clone()));
    match *command {
        Command::Save { preset: Some(name), .. } | Command::Delete(name) => {
            table == name && !matches!(command, Command::Delete(NO_PRESET))
        }
        Command::Save { preset: None, .. } => {
            table == in_force.filter(|_| is_in_preset()).unwrap_or(NO_PRESET)
        }
        _ => false,
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, ..seeded() })]

    #[test]
    fn every_file_stays_valid_and_keeps_what_no_command_addressed(
        commands in prop::collection::vec((prop::bool::weighted(0.2), command()), 1..40),
    ) {
        let (machine, mut cameras) = (Machine::with(&namesakes()), [Camera::webcam(), Camera::webcam()]);
        let fleet = format!("{UVC}[controls]\nbrightness = 50 # of the fleet\n");
        machine.write("etc/profiles/10-fleet.toml", &fleet);
        for (number, (is_second, command)) in commands.iter().enumerate() {
            let index = usize::from(*is_second);
            let (old, other) = (saved(&machine, index), saved(&machine, 1 - index));
            let in_force = machine.wanted(User::Root, index).in_force(&machine.attached[index]).preset;
            perform(&machine, index, &mut cameras[index], command, number);

            let files = machine.root().profiles();
            prop_assert_eq!(check::errors(&files), []);
            prop_assert_eq!(check::sticking_values(&files, &files), []);
            prop_assert_eq!(saved(&machine, 1 - index), other);
            prop_assert_eq!(&text(&machine.path("etc/profiles/10-fleet.toml")), &fleet);
            let Some(old) = old.filter(|_| !matches!(command, Command::Forget)) else { continue };
            let new = saved(&machine, index).unwrap();
            let (old_values, new_values) = (values(&old), values(&new));
            for (place, value) in &old_values {
                let may_change = addresses(command, place, in_force.as_deref(), &old_values);
                prop_assert!(may_change || new_values.get(place) == Some(value), "{place:?} in\n{}", new.source.text);
            }
            for (header, comment) in comments(&old.source.text) {
                let is_deleted = matches!(command, Command::Delete(name) if header.contains(name));
                prop_assert!(is_deleted || new.source.text.contains(&comment), "{comment} in\n{}", old.source.text);
            }
        }

        for index in 0..2 {
            let selection = machine.wanted(User::Root, index).selection;
            let presets: Vec<_> = selection.preset_names().into_iter().map(Some).chain([None]).collect();
            let apply = |camera, preset: &Option<&str>| machine.apply(User::Root, index, camera, *preset);
            for (first, then) in presets.iter().flat_map(|first| presets.iter().map(move |then| (first, then))) {
                let directly = picture(&apply(Camera::webcam(), then));
                prop_assert_eq!(picture(&apply(apply(Camera::webcam(), first), then)), directly);
            }
        }
    }
}
