//! The store in a temporary folder, with cameras in memory.

mod properties;

use std::fs;

use tempfile::TempDir;

use super::*;
use crate::device::{Identity, Snapshot};
use crate::reconcile::{OnError, Options, Status, Writes, reconcile};
use crate::testing::{Camera, c920_identity};
use crate::text::Faults;

const NAME: &str = "hd-pro-webcam-c920-a1b2c3d4.toml";
const UVC: &str = "[match]\ndriver = 'uvcvideo'\n";

struct Machine {
    root: TempDir,
    attached: Vec<Identity>,
}

impl Machine {
    fn with(attached: &[Identity]) -> Self {
        Self { root: TempDir::new().unwrap(), attached: attached.to_vec() }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.root.path().join(name)
    }

    fn store(&self, user: User) -> Store {
        let system = |name| Folder { path: self.path(name), is_system: true, is_guarded: false };
        let of_user = |name| (user == User::Ordinary).then(|| self.path(name));
        let layout = Layout {
            system_profiles: ["lib", "etc/profiles"].map(system).into(),
            admin_profiles: self.path("etc/profiles"),
            system_choices: self.path("run"),
            user_profiles: of_user("home"),
            user_choices: of_user("state"),
        };
        Store::new(user, layout)
    }

    fn root(&self) -> Store {
        self.store(User::Root)
    }

    fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    fn try_save(
        &self,
        user: User,
        index: usize,
        camera: &Camera,
        what: &SaveWhat,
    ) -> Result<SavedValues, Faults> {
        let snapshot = Snapshot::take(&self.attached[index], &mut camera.clone()).unwrap();
        self.store(user).save(&snapshot, &self.attached, what)
    }

    /// As root, for the first camera.
    fn save(&self, camera: &Camera, preset: Option<&str>, only_changed: bool) -> PathBuf {
        let what = SaveWhat { preset: preset.map(Into::into), only_changed, insist: false };
        self.try_save(User::Root, 0, camera, &what).unwrap().file
    }

    fn wanted(&self, user: User, index: usize) -> CameraProfiles {
        CameraProfiles::matching(&self.store(user).profiles(), &self.attached[index])
    }

    #[track_caller]
    fn apply(&self, user: User, index: usize, mut camera: Camera, preset: Option<&str>) -> Camera {
        let (settings, _) = self.wanted(user, index).settings(&self.attached[index], preset);
        let report =
            reconcile(&mut camera, &settings, Options::new(Writes::All, OnError::RollBack));
        assert_eq!(report.status(), Status::AsWanted, "{}", Faults(report.errors()));
        camera
    }

    /// What a fresh first camera holds under `preset`.
    fn value(&self, preset: Option<&str>, control: &str) -> i64 {
        self.apply(User::Root, 0, Camera::webcam(), preset).value(control)
    }
}

fn c920() -> Machine {
    Machine::with(&[c920_identity()])
}

fn holding(values: &[(&str, i64)]) -> Camera {
    values.iter().fold(Camera::webcam(), |camera, (name, value)| camera.holding(name, *value))
}

/// Two models with one name and no serial.
fn namesakes() -> [Identity; 2] {
    [("1bcf:2c99", 0), ("0c45:6366", 2)].map(|(usb, number)| Identity {
        node: format!("/dev/video{number}").into(),
        name: "USB Camera".into(),
        node_name: "USB Camera".into(),
        usb: Some(usb.into()),
        serial: None,
        path: Some(format!("usb-0:{number}:1.0")),
        ..c920_identity()
    })
}

fn text(path: &Path) -> String {
    fs::read_to_string(path).unwrap()
}

#[test]
fn a_plain_save_under_a_preset_keeps_the_everyday_values() {
    let machine = c920();
    let day = [("gain", 10), ("auto_exposure", 1), ("exposure_time_absolute", 100)];
    let file = machine.save(&holding(&day), None, false);
    fs::write(&file, text(&file) + "[presets.night]\ngain = 200\nauto_exposure = 3\n").unwrap();
    machine.root().choose(&machine.attached[0], &machine.attached, "night").unwrap();

    let night =
        [("gain", 210), ("brightness", 7), ("auto_exposure", 1), ("exposure_time_absolute", 900)];
    machine.save(&holding(&night), None, false);
    let values = |preset| {
        ["gain", "brightness", "exposure_time_absolute"].map(|it| machine.value(preset, it))
    };
    assert_eq!((values(None), values(Some("night"))), ([10, 7, 100], [210, 7, 900]));

    machine.save(&holding(&[("gain", 33)]), Some("None"), false);
    assert_eq!((machine.value(None, "gain"), machine.value(Some("night"), "gain")), (33, 210));
    assert_eq!(machine.wanted(User::Root, 0).in_force(&machine.attached[0]).name(), "night");
}

#[test]
fn no_value_of_a_saved_preset_stays_after_it() {
    let machine = c920();
    machine.save(&holding(&[("brightness", 1)]), None, true);
    let night = holding(&[("gain", 200), ("auto_exposure", 1), ("exposure_time_absolute", 900)]);
    machine.save(&night, Some("night"), true);
    machine.save(&holding(&[("auto_exposure", 1)]), Some("dusk"), true);
    let after_night = |preset| {
        let camera = machine.apply(User::Root, 0, night.clone(), preset);
        ["gain", "brightness", "auto_exposure"].map(|name| camera.value(name))
    };
    assert_eq!((after_night(None), after_night(Some("dusk"))), ([0, 1, 3], [0, 128, 1]));
    assert_eq!(
        machine.apply(User::Root, 0, night.clone(), Some("dusk")).value("exposure_time_absolute"),
        250
    );
}

#[test]
fn a_mask_is_never_replaced() {
    let (machine, name) = (c920(), format!("etc/profiles/{NAME}"));
    let refusal = || {
        machine
            .try_save(User::Root, 0, &Camera::webcam(), &SaveWhat::default())
            .unwrap_err()
            .to_string()
    };
    for mask in ["", "\n", "# Off for now.\n"] {
        machine.write(&name, mask);
        assert!(refusal().contains("it is a mask"));
        assert_eq!(text(&machine.path(&name)), mask);
    }
    fs::remove_file(machine.path(&name)).unwrap();
    std::os::unix::fs::symlink("/dev/null", machine.path(&name)).unwrap();
    assert!(refusal().contains("it is a mask") && machine.path(&name).is_symlink());
}

#[test]
fn a_file_that_has_lost_its_match_gets_one_and_stays_valid() {
    for old in [
        "[match]\n# gone\n[controls]\ngain = 1",
        "match = {}\ncontrols = { gain = 1 }",
        "Controls.gain = 1 # gone",
    ] {
        let machine = c920();
        machine.write(&format!("etc/profiles/{NAME}"), old);
        let file = machine.save(&holding(&[("gain", 5)]), None, false);
        assert_eq!(check::errors(&machine.root().profiles()), [], "{}", text(&file));
        assert_eq!(
            (machine.value(None, "gain"), text(&file).contains("# gone")),
            (5, old.contains("# gone"))
        );
    }
}

#[test]
fn a_change_that_check_would_refuse_is_not_written() {
    let machine = c920();
    let file = machine.save(&holding(&[("gain", 200)]), Some("night"), true);
    machine.write("lib/50-site.toml", &format!("preset = 'night'\n{UVC}"));
    let (camera, before) = (&machine.attached[0], text(&file));
    for refused in
        [machine.root().delete_preset(camera, &[], "night"), machine.root().forget(camera, &[])]
    {
        assert!(
            refused
                .unwrap_err()
                .to_string()
                .contains("50-site.toml:1: there is no preset \"night\"")
        );
    }
    assert_eq!(text(&file), before);
}

#[test]
fn a_users_first_preset_does_not_hide_the_systems_profile() {
    let machine = c920();
    machine.save(&holding(&[("gain", 10), ("brightness", 20)]), None, false);
    let what = SaveWhat { preset: Some("night".into()), only_changed: true, insist: false };
    for _ in 0..2 {
        let saved = machine.try_save(User::Ordinary, 0, &holding(&[("gain", 200)]), &what).unwrap();
        assert_eq!(
            (saved.file, saved.defaults),
            (machine.path("home/hd-pro-webcam-c920-a1b2c3d4_user.toml"), vec![])
        );
    }
    let values = |preset| {
        let camera = machine.apply(User::Ordinary, 0, Camera::webcam(), preset);
        (camera.value("gain"), camera.value("brightness"))
    };
    assert_eq!((values(None), values(Some("night"))), ((10, 20), (200, 128)));
}

#[test]
fn two_models_of_one_name_have_files_and_choices_of_their_own() {
    let machine = Machine::with(&namesakes());
    let what = SaveWhat { preset: Some("night".into()), ..SaveWhat::default() };
    let save = |index| machine.try_save(User::Root, index, &Camera::webcam(), &what).unwrap().file;
    let files = ["usb-camera.toml", "usb-camera_0c45-6366.toml"]
        .map(|it| machine.path("etc/profiles").join(it));
    assert_eq!([save(0), save(1)], files);
    machine.root().choose(&machine.attached[1], &machine.attached, "night").unwrap();
    let in_force =
        |index| machine.wanted(User::Root, index).in_force(&machine.attached[index]).preset;
    assert_eq!((in_force(0), in_force(1)), (None, Some("night".into())));
    machine.root().forget(&machine.attached[0], &machine.attached).unwrap();
    assert_eq!((save(1), in_force(1)), (files[1].clone(), Some("night".into())));
}

#[test]
fn a_renamed_file_stays_the_saved_one_and_a_fleets_file_never_becomes_it() {
    let machine = c920();
    let fleet = "[match]\nname = 'HD Pro Webcam C920'\n[controls]\ngain = 1\n";
    machine.write("etc/profiles/50-c920.toml", fleet);
    let desk = machine.path("etc/profiles/desk.toml");
    fs::rename(machine.save(&Camera::webcam(), None, false), &desk).unwrap();
    assert_eq!(machine.save(&holding(&[("gain", 9)]), None, false), desk);
    assert_eq!(text(&machine.path("etc/profiles/50-c920.toml")), fleet);
    machine.write("etc/ansible-manifest", "desk.toml\n");
    assert!(machine.save(&Camera::webcam(), None, false).ends_with(NAME));
}

#[test]
fn what_twins_share_is_not_removed_for_one_of_them() {
    let [left, other] = namesakes();
    let right = Identity { usb: left.usb.clone(), ..other };
    let mut machine = Machine::with(std::slice::from_ref(&left));
    let shared = machine.save(&holding(&[("gain", 200)]), Some("night"), true);
    machine.root().choose(&left, &machine.attached, "night").unwrap();
    machine.attached.push(right);
    assert!(machine.root().forget(&left, &machine.attached).unwrap().files.is_empty());
    let in_force =
        |index| machine.wanted(User::Root, index).in_force(&machine.attached[index]).preset;
    assert_eq!((shared.exists(), in_force(0), in_force(1)), (true, None, Some("night".into())));
}

#[test]
fn two_writers_at_once_lose_neither_change() {
    let machine = c920();
    std::thread::scope(|scope| {
        for gain in 1..=8 {
            let machine = &machine;
            scope.spawn(move || {
                machine.save(&holding(&[("gain", gain)]), Some(&format!("p{gain}")), true)
            });
        }
    });
    for gain in 1..=8 {
        assert_eq!(machine.value(Some(&format!("p{gain}")), "gain"), gain);
    }
}
