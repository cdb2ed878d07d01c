//! Other rules, units, cron entries, autostart files and streamers that write camera controls.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;

use nix::unistd::{Uid, User};

use super::Remark;
use crate::import::control_writes;
use crate::limits;
use crate::system::{folders, is_root, service};
use crate::text::{Fault, Place, Source, listed};

/// In each of these lists, a file hides those of the same name in the folders after it.
const SYSTEM_UNITS: [&str; 4] = [
    "/etc/systemd/system",
    "/run/systemd/system",
    "/usr/local/lib/systemd/system",
    "/usr/lib/systemd/system",
];
const USER_UNITS: [&str; 2] = ["/etc/systemd/user", "/usr/lib/systemd/user"];

const SYSTEM_PLACES: [&str; 18] = [
    "/etc/crontab",
    "/etc/cron.d",
    "/etc/cron.hourly",
    "/etc/cron.daily",
    "/var/spool/cron",
    "/var/spool/cron/crontabs",
    "/etc/rc.local",
    "/etc/rc.d/rc.local",
    "/etc/local.d",
    "/etc/profile.d",
    "/etc/xdg/autostart",
    "/etc/pm/sleep.d",
    "/usr/lib/systemd/system-sleep",
    "/lib/systemd/system-sleep",
    "/etc/motion",
    "/etc/motioneye",
    "/usr/local/etc/motion",
    "/etc/motionplus",
];
const HOME_PLACES: [&str; 12] = [
    ".config/systemd/user",
    ".config/autostart",
    ".config/autostart-scripts",
    ".config/labwc/autostart",
    ".profile",
    ".bash_profile",
    ".xinitrc",
    ".xprofile",
    ".xsessionrc",
    ".motion",
    "printer_data/config/crowsnest.conf",
    "klipper_config/crowsnest.conf",
];
/// What a user's own crontab is called, since only this command may read it.
const OWN_CRONTAB: &str = "crontab -l";
const DAEMON: &str = "cameractrlsd";
const DAEMON_FILES: &str = "~/.config/hu.irl.cameractrls/CAMERA.ini";
/// A rule runs a script, which may run another.
const SCRIPT_DEPTH: usize = 2;

#[derive(Debug)]
pub struct Rival {
    /// The lines of one file.
    writes: Vec<Place>,
    /// For a script, the line that runs it.
    run_by: Option<Place>,
    /// They start cameractrls' daemon, which keeps its values in files of its own.
    is_daemon: bool,
}

impl Rival {
    pub fn remark(&self) -> Remark {
        let path = self.writes[0].source.path.to_string_lossy();
        let lines = listed(self.writes.iter().map(Place::line));
        let noun = if self.writes.len() == 1 { "line" } else { "lines" };
        let run_by = self.run_by.as_ref().map(|place| format!("; it is run by {place}"));
        let message = format!(
            "{path} writes camera controls too, on {noun} {lines}{}",
            run_by.unwrap_or_default()
        );
        let into = format!("-o {}/", folders::ADMIN_PROFILES);
        let import = match &*path {
            _ if self.is_daemon => format!("sudo v4l2-profile import {DAEMON_FILES} {into}"),
            OWN_CRONTAB => format!("{OWN_CRONTAB} | sudo v4l2-profile import - {into}"),
            path => format!("sudo v4l2-profile import {} {into}", shell_word(path)),
        };
        let help = format!("take its values over with `{import}`, then remove the {noun}");
        Remark::finding("rival", Fault::new(message).help(help).at(&self.writes[0]))
    }
}

fn shell_word(text: &str) -> String {
    match text.chars().all(|c| c.is_ascii_alphanumeric() || "/._-@+".contains(c)) {
        true => text.into(),
        false => format!("'{}'", text.replace('\'', r"'\''")),
    }
}

pub fn search() -> Vec<Rival> {
    let mut search = Search::default();
    let layered =
        [&service::RULE_FOLDERS[..], &SYSTEM_UNITS, &USER_UNITS].into_iter().flat_map(layered);
    let system = layered.chain(SYSTEM_PLACES.iter().flat_map(|place| files_at(place.as_ref())));
    system.for_each(|path| search.file(&path, None, None, SCRIPT_DEPTH));
    for home in homes() {
        let files = HOME_PLACES.iter().flat_map(|place| files_at(&home.join(place)));
        files.for_each(|path| search.file(&path, Some(&home), None, SCRIPT_DEPTH));
    }
    if let Some(crontab) = own_crontab() {
        search.text(&crontab, homes().first().map(PathBuf::as_path), None, SCRIPT_DEPTH);
    }
    search.rivals
}

/// Root looks into every home, and a user into their own.
pub fn homes() -> Vec<PathBuf> {
    let own = User::from_uid(Uid::effective()).ok().flatten().map(|user| user.dir);
    let others = if is_root() { entries(Path::new("/home")) } else { Vec::new() };
    std::env::home_dir().into_iter().chain(own).chain(others).collect()
}

fn own_crontab() -> Option<Arc<Source>> {
    let mut crontab = Command::new("crontab");
    let printed = (!is_root()).then(|| crontab.arg("-l").stdin(Stdio::null()).output())?.ok()?;
    Source::decode(OWN_CRONTAB.as_ref(), &printed.stdout).ok()
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten().take(limits::PROFILE_FILES);
    entries.map(|entry| entry.path()).collect::<BTreeSet<_>>().into_iter().collect()
}

/// A file itself, or the files of a folder and of its units' drop-in folders.
fn files_at(place: &Path) -> Vec<PathBuf> {
    if !place.is_dir() {
        return vec![place.to_owned()];
    }
    let with_drop_ins = |path: PathBuf| match path.extension().is_some_and(|suffix| suffix == "d") {
        true => entries(&path),
        false => vec![path],
    };
    let is_read = |path: &PathBuf| !is_backup(&path.to_string_lossy());
    entries(place).into_iter().flat_map(with_drop_ins).filter(is_read).collect()
}

/// udev, systemd and cron do not read these, and the last is one of motion's examples.
fn is_backup(name: &str) -> bool {
    [
        "~",
        ".bak",
        ".old",
        ".orig",
        ".disabled",
        ".dpkg-old",
        ".dpkg-dist",
        ".rpmsave",
        ".rpmnew",
        "-dist.conf",
    ]
    .iter()
    .any(|suffix| name.ends_with(suffix))
}

fn layered(folders: &[&str]) -> Vec<PathBuf> {
    let mut by_name = BTreeMap::new();
    for folder in folders {
        for path in files_at(folder.as_ref()) {
            let name = path.strip_prefix(folder).unwrap_or(&path).to_owned();
            by_name.entry(name).or_insert(path);
        }
    }
    by_name.into_values().collect()
}

#[derive(Default)]
struct Search {
    seen: BTreeSet<PathBuf>,
    rivals: Vec<Rival>,
}

impl Search {
    fn file(&mut self, path: &Path, home: Option<&Path>, run_by: Option<Place>, depth: usize) {
        let is_usual = |file: fs::Metadata| {
            file.is_file() && (1..=limits::FILE_BYTES as u64).contains(&file.len())
        };
        if !path.metadata().is_ok_and(is_usual) || (run_by.is_some() && !is_script(path)) {
            return;
        }
        if path.canonicalize().is_ok_and(|real| self.seen.insert(real))
            && let Some(source) = open(path).and_then(|file| Source::read_from(path, file).ok())
        {
            self.text(&source, home, run_by, depth);
        }
    }

    fn text(
        &mut self,
        source: &Arc<Source>,
        home: Option<&Path>,
        run_by: Option<Place>,
        depth: usize,
    ) {
        let names_a_tool = ["v4l2", "uvcdynctrl", "cameractrls", "_params"]
            .iter()
            .any(|t| source.text.contains(t));
        let writes = if names_a_tool { control_writes(source) } else { Vec::new() };
        if !writes.is_empty() {
            self.rivals.push(Rival { writes, run_by, is_daemon: false });
        } else if let Some(place) = daemon_start(source) {
            self.rivals.push(Rival { writes: vec![place], run_by, is_daemon: true });
        }
        if let Some(depth) = depth.checked_sub(1) {
            for (script, place) in named_files(source, home) {
                self.file(&script, home, Some(place), depth);
            }
        }
    }
}

fn open(path: &Path) -> Option<File> {
    File::options().read(true).custom_flags(nix::libc::O_NONBLOCK).open(path).ok()
}

fn is_script(path: &Path) -> bool {
    let mut start = [0; 2];
    let is_pseudo = ["/proc", "/sys", "/dev"].iter().any(|root| path.starts_with(root));
    let mut has_shebang = || {
        open(path).is_some_and(|mut file| std::io::Read::read_exact(&mut file, &mut start).is_ok())
            && start == *b"#!"
    };
    !is_pseudo && (path.extension().is_some_and(|suffix| suffix == "sh") || has_shebang())
}

/// The absolute paths in the lines that are not comments.
fn named_files(source: &Arc<Source>, home: Option<&Path>) -> Vec<(PathBuf, Place)> {
    let path = |word: &str| {
        let word = word.trim_start_matches(['-', '+', '@', '!', ':']);
        let in_home = ["~/", "%h/", "$HOME/", "${HOME}/"].iter().find_map(|p| word.strip_prefix(p));
        in_home.map_or_else(
            || word.starts_with('/').then(|| word.into()),
            |rest| Some(home?.join(rest)),
        )
    };
    let named = active_lines(source).flat_map(|(line, place)| {
        let words = line.split(|c: char| c.is_whitespace() || "\"'=;&|()`,".contains(c));
        words.filter_map(path).map(move |path| (path, place.clone()))
    });
    named.collect()
}

fn daemon_start(source: &Arc<Source>) -> Option<Place> {
    let is_start = |line: &str| line.starts_with("Exec") && line.contains(DAEMON);
    let is_hidden = source.text.lines().any(|line| line.trim() == "Hidden=true");
    active_lines(source).find(|(line, _)| is_start(line) && !is_hidden).map(|(_, place)| place)
}

fn active_lines(source: &Arc<Source>) -> impl Iterator<Item = (&str, Place)> {
    Place::of_lines(source).filter(|(line, _)| !line.trim_start().starts_with(['#', ';']))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_lines_that_write_controls_are_found() {
        let script = "#!/bin/sh\n# v4l2-ctl -c gain=1\n# gain (int) : min=0 max=9 value=1\n\
            v4l2-ctl -l -C gain; v4l2-ctl -p 30\nf() {\nv4l2-ctl \\\n--set-ctrl gain=$1\n}\nf 1; f $X\n\
            echo v4l2-ctl -c gain=1\nuvcdynctrl -c; uvcdynctrl -g Gain; uvcdynctrl -W f\n\
            uvcdynctrl -L f\nuvcdynctrl -s Gain 1\nv4l2ctrl -s f\nv4l2ctrl -l f\n\
            cameractrls -l\npython3 /opt/cameractrls/cameractrls.py -c gain=1";
        let desktop = "[Desktop Entry]\nComment=v4l2-ctl -c gain=1\nExec=sh -c 'v4l2-ctl -c hue=1'";
        for (text, lines) in [
            (script, &[6, 12, 13, 15, 17][..]),
            (
                "KERNEL==\"video*\", \\\nRUN+=\"/bin/uvcdynctrl -d %k -L /f\"\nRUN+=\"v4l2-ctl -l\"",
                &[2],
            ),
            (
                "[Unit]\nDescription=v4l2-ctl -c gain=1\n[Service]\n;ExecStart=v4l2-ctl -c gain=1\n\
                 ExecStop=v4l2-ctl -c gain=2\nExecStart=+v4l2-ctl -c gain=3",
                &[5, 6],
            ),
            (
                "#@reboot v4l2-ctl -c gain=1\n@reboot v4l2-ctl -c gain=1\n\
                 0 7 * * mon root v4l2ctrl -l f\n* * * * * root echo v4l2-ctl -c gain=1",
                &[2, 3],
            ),
            (desktop, &[3]),
            (&format!("{desktop}\nHidden=true"), &[]),
            ("[cam 1]\n#v4l2ctl: gain=1\nv4l2ctl:\n[cam 2]\nv4l2ctl: gain=1", &[5]),
            ("video_params palette=8", &[]),
            ("; video_params hue=1\nvideo_params gain=1", &[2]),
            ("alias a='v4l2-ctl -c hue=1'\ngst-launch-1.0 v4l2src extra-controls=c,gain=1", &[2]),
            ("gain=1\nhue=2", &[]),
        ] {
            let found = control_writes(&Source::new("f", text));
            assert_eq!(found.iter().map(Place::line).collect::<Vec<_>>(), lines, "{text}");
        }
    }

    #[test]
    fn motions_cameras_are_found_and_its_examples_are_not() {
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir(folder.path().join("conf.d")).unwrap();
        for name in ["camera1-dist.conf", "conf.d/yard.conf"] {
            fs::write(folder.path().join(name), "width 640\nvid_control_params hue=1\n").unwrap();
        }
        let mut search = Search::default();
        files_at(folder.path()).iter().for_each(|path| search.file(path, None, None, SCRIPT_DEPTH));
        let [rival] = &search.rivals[..] else { panic!("{:?}", search.rivals) };
        assert!(rival.writes[0].to_string().ends_with("conf.d/yard.conf:2"), "{rival:?}");
    }

    #[test]
    fn a_script_is_found_through_the_line_that_runs_it() {
        let home = tempfile::tempdir().unwrap();
        let write = |name: &str, text: &str| fs::write(home.path().join(name), text).unwrap();
        write("it's", "v4l2-ctl -c gain=1\n");
        write("camera", "#!/bin/sh\nv4l2-ctl -l\nv4l2-ctl -c gain=1\n~/camera\n");
        write("unused.sh", "v4l2-ctl -c gain=1\n");
        write(
            "a.service",
            "[Service]\n#ExecStart=%h/unused.sh\nExecStart=-/bin/sh -c '%h/camera &'\n",
        );
        let mut search = Search::default();
        for name in ["a.service", "it's"] {
            search.file(&home.path().join(name), Some(home.path()), None, SCRIPT_DEPTH);
        }
        let shown = |rival: &Rival| {
            rival.remark().fault.to_string().replace(home.path().to_str().unwrap(), "H")
        };
        let [script, odd] = &search.rivals.iter().map(shown).collect::<Vec<_>>()[..] else {
            panic!()
        };
        assert!(script.starts_with("H/camera:3: H/camera writes camera controls too, on line 3; it is run by H/a.service:3"), "{script}");
        assert!(odd.contains(r"import 'H/it'\''s' -o"), "{odd}");
    }
}
