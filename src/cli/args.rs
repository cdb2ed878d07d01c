//! The one definition of the commands and flags, for parsing, help, man pages and completions.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};

/// Keep the settings of V4L2 cameras applied across plug, boot, resume and stream start
#[derive(Debug, Parser)]
#[command(
    name = "v4l2-profile",
    version,
    after_help = "\
Examples:
  v4l2-profile show
  v4l2-profile set auto_exposure=\"Manual Mode\" exposure_time_absolute=156
  sudo v4l2-profile save

Exit status:
  0  in the wanted state
  1  it differs, or the device refused
  2  bad usage, a bad profile, or no such device

The file format is in v4l2-profile(5)."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub global: Global,
}

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Common options")]
pub struct Global {
    /// Print one JSON object
    #[arg(long, global = true)]
    pub json: bool,
    /// Use the profiles in DIR in place of the installed ones; may be repeated
    #[arg(long, global = true, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub profile_dir: Vec<PathBuf>,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Set a camera by eye, beside its live picture
    #[cfg(feature = "tune")]
    #[command(after_help = "\
The arrow keys select and change a control. s saves, q quits, Esc undoes and quits, and ? lists all keys.

Examples:
  v4l2-profile tune
  ssh -t printer sudo v4l2-profile tune -d C920
  v4l2-profile tune --picture 'http://localhost:8080/?action=snapshot'")]
    Tune(Tune),
    /// Serve a page on which a browser tunes every camera
    #[cfg(feature = "web")]
    #[command(after_help = "\
The first line of output is the address to open. It serves until it is stopped.

Examples:
  sudo v4l2-profile web
  v4l2-profile web --picture 'http://localhost:8080/?action=snapshot'
  v4l2-profile web --picture left=localhost:8080/stream --picture right=localhost:8081/stream")]
    Web(Web),
    /// List the devices, what identifies each, and the profiles that match it
    #[command(after_help = "Examples:\n  v4l2-profile list\n  v4l2-profile list --json")]
    List,
    /// Show each control: its value, default, wanted value, range and flags
    #[command(after_help = "Examples:\n  v4l2-profile show\n  v4l2-profile show -d C920")]
    Show(DeviceArg),
    /// Print the values of controls, one on each line, in a form that `set` takes
    #[command(
        after_help = "Examples:\n  v4l2-profile get gain\n  v4l2-profile get -d 2 auto_exposure exposure_time_absolute"
    )]
    Get(Get),
    /// Change controls once, in the right order, and read them back
    #[command(after_help = "\
Examples:
  v4l2-profile set auto_exposure=\"Manual Mode\" exposure_time_absolute=156
  v4l2-profile set -d 2 brightness=60%,contrast=default
  v4l2-profile set auto_exposure=manual gain+=10")]
    Set(Set),
    /// Record the value, default and description of every control
    #[command(
        after_help = "Examples:\n  v4l2-profile snapshot -o before.toml\n  v4l2-profile snapshot -d C920 | less"
    )]
    Snapshot(Snapshot),
    /// Write a snapshot back to its device
    #[command(
        after_help = "Examples:\n  v4l2-profile restore before.toml\n  v4l2-profile restore -d 2 before.toml"
    )]
    Restore(Restore),
    /// Install the current values as this device's profile
    #[command(after_help = "\
Root saves to /etc/v4l2-profile/profiles, and a user to ~/.config/v4l2-profile/profiles.

Examples:
  sudo v4l2-profile save
  sudo v4l2-profile save --changed --preset night")]
    Save(Save),
    /// List a camera's presets, make one last, or delete one
    #[command(after_help = "\
Examples:
  v4l2-profile preset list
  sudo v4l2-profile preset use night
  sudo v4l2-profile preset use none
  sudo v4l2-profile preset delete night -d C920")]
    Preset(Preset),
    /// Give a camera a lasting name for -d, and the link /dev/v4l/by-alias/NAME
    #[command(after_help = "\
The link needs root. It leads to the node with the colour picture.

Examples:
  sudo v4l2-profile alias left -d /dev/video2
  sudo v4l2-profile alias nozzle --port
  sudo v4l2-profile alias --remove -d left")]
    Alias(Alias),
    /// Remove a camera's saved profile, alias and choice of preset, and leave its values as they are
    #[command(after_help = "\
The file is kept as FILE.toml.bak.

Examples:
  sudo v4l2-profile forget
  v4l2-profile forget -d C920")]
    Forget(DeviceArg),
    /// Compare devices with their profiles, and write nothing
    #[command(
        after_help = "Examples:\n  v4l2-profile diff\n  v4l2-profile diff desk.toml --against snapshot.toml\n  v4l2-profile diff --against snapshot.toml --at 22:00"
    )]
    Diff(Diff),
    /// Write the profiles to the devices that they match
    #[command(after_help = "\
Examples:
  v4l2-profile apply
  v4l2-profile apply --dry-run -d C920 desk.toml
  v4l2-profile apply --preset night")]
    Apply(Apply),
    /// Set every control to its default
    #[command(after_help = "Examples:\n  v4l2-profile reset\n  v4l2-profile reset -d /dev/video2")]
    Reset(Reset),
    /// Validate profiles and vendor definitions, with no device attached
    #[command(
        after_help = "Examples:\n  v4l2-profile check\n  v4l2-profile check desk.toml --against snapshot.toml"
    )]
    Check(Check),
    /// Find out why settings did not stick
    #[command(after_help = "\
It changes nothing. The exit status is 0 if it finds no problem, and 1 if it finds any.

Examples:
  v4l2-profile doctor
  v4l2-profile doctor -d C920 --report > report.md")]
    Doctor(Doctor),
    /// Convert another tool's settings, a script or a listing into a profile
    #[command(after_help = "\
The format is detected from the content: the saved settings of guvcview, uvcdynctrl, cameractrls,
v4l2ctrl or camset; crowsnest.conf or motion.conf; commands in a script, systemd unit, crontab,
desktop entry or udev rule; a v4l2-ctl listing; or a bug report with a snapshot. Nothing is run.

Examples:
  v4l2-profile import default.gpfl -d C920 -o desk.toml
  v4l2-profile import cameras.sh -o profiles/
  v4l2-ctl --all | v4l2-profile import -")]
    Import(Import),
    /// Apply the profiles at every plug, resume and stream start, as the service does
    #[command(
        after_help = "Examples:\n  v4l2-profile watch --profile-dir ./profiles\n  v4l2-profile watch --poll\n  journalctl -t v4l2-profile"
    )]
    Watch(Watch),
    /// Install the program, its udev rule and its units, after `cargo install`
    #[command(after_help = "\
Examples:
  sudo ~/.cargo/bin/v4l2-profile setup
  sudo v4l2-profile setup --remove
  v4l2-profile setup --user")]
    Setup(Setup),
}

#[derive(Debug, Default, Args)]
pub struct DeviceArg {
    /// An alias, a node, a link to one, a number, a path from `list`, or part of a name or serial number
    #[arg(short, long, value_name = "DEV", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    pub device: Option<String>,
}

#[derive(Debug, Default, Args)]
pub struct WriteFlags {
    /// Show what would be written, and write nothing
    #[arg(short = 'n', long)]
    pub dry_run: bool,
    /// Write the rest when a value is invalid or refused, instead of stopping and rolling back
    #[arg(short, long)]
    pub keep_going: bool,
}

#[cfg(feature = "tune")]
#[derive(Debug, Args)]
pub struct Tune {
    #[command(flatten)]
    pub device: DeviceArg,
    /// Take the picture from a program that streams the camera: a JPEG or an MJPEG stream
    #[arg(long, value_name = "URL", value_hint = ValueHint::Url)]
    pub picture: Option<crate::session::picture::Address>,
    /// How to draw the picture; auto uses graphics only where they are known to work
    #[arg(long, value_name = "KIND", default_value = "auto")]
    pub graphics: crate::tune::Graphics,
}

#[cfg(feature = "web")]
#[derive(Debug, Args)]
pub struct Web {
    /// Where to listen. There is no TLS, so prefer loopback and `ssh -L`
    #[arg(long, value_name = "ADDRESS:PORT", default_value = "127.0.0.1:8471")]
    pub listen: std::net::SocketAddr,
    /// Take a camera's picture from the program that streams it; may be repeated
    #[arg(long, value_name = "[DEV=]URL", value_hint = ValueHint::Url)]
    pub picture: Vec<crate::web::Streamer>,
    /// Use the token in FILE in place of a random one, so that the address lasts
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub token_file: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub struct Alias {
    #[command(flatten)]
    pub device: DeviceArg,
    /// Tie the name to the port, so that any camera of this model there has it
    #[arg(long, conflicts_with = "remove")]
    pub port: bool,
    /// Take the camera's alias away
    #[arg(long)]
    pub remove: bool,
    /// A letter, and then ASCII letters, digits, - and _
    #[arg(required_unless_present = "remove", conflicts_with = "remove")]
    pub name: Option<String>,
}

#[derive(Debug, Args)]
pub struct Get {
    #[command(flatten)]
    pub device: DeviceArg,
    /// Controls, as `show` names them
    #[arg(value_name = "NAME", required = true)]
    pub names: Vec<String>,
}

#[derive(Debug, Args)]
#[command(mut_arg("device", |device| device.global(true)))]
pub struct Preset {
    #[command(flatten)]
    pub device: DeviceArg,
    #[command(subcommand)]
    pub action: PresetAction,
}

#[derive(Debug, Subcommand)]
pub enum PresetAction {
    /// Show the presets, the file of each, and which one is in force and why
    List,
    /// Apply a preset, and keep it in force after a reboot too
    Use {
        /// `none` goes back to [controls] alone
        #[arg(value_name = "NAME")]
        preset: String,
    },
    /// Remove a preset from the saved profile, and keep the previous file as FILE.toml.bak
    Delete {
        /// One that no schedule names
        #[arg(value_name = "NAME")]
        preset: String,
    },
}

#[derive(Debug, Args)]
pub struct Set {
    #[command(flatten)]
    pub device: DeviceArg,
    #[command(flatten)]
    pub write: WriteFlags,
    /// Values as in a profile, or the beginning of a menu item; += and -= are relative; commas separate pairs too
    #[arg(value_name = "NAME=VALUE", required = true)]
    pub pairs: Vec<String>,
}

#[derive(Debug, Args)]
pub struct Snapshot {
    #[command(flatten)]
    pub device: DeviceArg,
    /// Replace FILE, instead of printing
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub struct Restore {
    #[command(flatten)]
    pub device: DeviceArg,
    #[command(flatten)]
    pub write: WriteFlags,
    /// Restore it to a device of another model, too
    #[arg(long)]
    pub ignore_match: bool,
    /// A snapshot or a profile
    pub file: PathBuf,
}

#[derive(Debug, Args)]
pub struct Save {
    #[command(flatten)]
    pub device: DeviceArg,
    /// Save only the controls that differ from their default
    #[arg(long)]
    pub changed: bool,
    /// Add insist = true, for a camera that loses values while it reports them as set
    #[arg(long)]
    pub insist: bool,
    /// Save as [presets.NAME], and keep the everyday values; `none` saves to [controls], whichever preset is in force
    #[arg(long, value_name = "NAME")]
    pub preset: Option<String>,
}

/// What `diff` and `apply` work on.
#[derive(Debug, Args)]
pub struct Scope {
    #[command(flatten)]
    pub device: DeviceArg,
    /// Apply [presets.NAME] on top of [controls]; `none` is no preset. After `apply`, the choice lasts until a reboot or the schedule's next entry
    #[arg(long, value_name = "NAME")]
    pub preset: Option<String>,
    /// Use the files for the device of -d, whatever their [match] says
    #[arg(long, requires = "device", requires = "files")]
    pub ignore_match: bool,
    /// Give status 1 if a camera has no profile
    #[arg(long)]
    pub require_profile: bool,
    /// Profiles to use in place of the installed ones; the later wins
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
}

#[derive(Debug, Args)]
pub struct Diff {
    #[command(flatten)]
    pub scope: Scope,
    /// Compare with a snapshot or a v4l2-ctl listing, in place of a device
    #[arg(long, value_name = "SNAPSHOT", conflicts_with = "device")]
    pub against: Option<PathBuf>,
    /// The host that the snapshot is from, for `host` in [match]; this one unless given
    #[arg(long, value_name = "NAME", requires = "against")]
    pub host: Option<String>,
    /// Compare with what the schedule wants at this local time, such as 22:00 or "2026-06-21 4am"
    #[arg(long, value_name = "TIME", conflicts_with = "preset")]
    pub at: Option<String>,
}

#[derive(Debug, Args)]
pub struct Apply {
    #[command(flatten)]
    pub scope: Scope,
    #[command(flatten)]
    pub write: WriteFlags,
    /// Write every value, also those that look equal
    #[arg(short, long)]
    pub force: bool,
    /// Write a neighbouring value before each value, as insist = true does
    #[arg(long)]
    pub insist: bool,
}

#[derive(Debug, Args)]
pub struct Reset {
    #[command(flatten)]
    pub device: DeviceArg,
    #[command(flatten)]
    pub write: WriteFlags,
}

#[derive(Debug, Args)]
pub struct Check {
    /// Also check names, ranges, menus and modes against a snapshot or a v4l2-ctl listing
    #[arg(long, value_name = "SNAPSHOT")]
    pub against: Option<PathBuf>,
    /// Profiles or vendor definitions to check in place of the installed ones
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
}

#[derive(Debug, Args)]
pub struct Doctor {
    #[command(flatten)]
    pub device: DeviceArg,
    /// Print Markdown for a bug report, with no serial number, host name or user name
    #[arg(long)]
    pub report: bool,
}

#[derive(Debug, Args)]
pub struct Import {
    #[command(flatten)]
    pub device: DeviceArg,
    /// Replace FILE, instead of printing; a folder gets a new file for each device, and loses none
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The other tool's file; `-` is standard input
    pub file: PathBuf,
}

#[derive(Debug, Args)]
pub struct Watch {
    /// Keep each camera open and poll it, for a container that has a device node of its own
    #[arg(long)]
    pub poll: bool,
}

#[derive(Debug, Args)]
pub struct Setup {
    /// Undo it, and keep the profiles
    #[arg(long)]
    pub remove: bool,
    /// Install only this user's service, which needs no root
    #[arg(long)]
    pub user: bool,
    /// For the packages: only have udev load the rule, and run it for the attached cameras
    #[arg(long, hide = true, conflicts_with_all = ["remove", "user"])]
    pub load_rule: bool,
}

/// Commands for the rule, the units, the shells and the Makefile. They are no interface.
#[derive(Debug, Parser)]
#[command(name = "v4l2-profile")]
pub enum Internal {
    /// Apply the installed profiles unattended, to NODE or to every device
    Trigger {
        cause: Cause,
        node: Option<PathBuf>,
        /// Do the work, rather than time a child that does
        #[arg(long)]
        supervised: bool,
    },
    /// Print the alias of NODE, if udev is to give it a link
    Link { node: PathBuf },
    /// Print what the last word of LINE could be, or fail if the shell knows better
    Complete {
        #[arg(allow_hyphen_values = true)]
        line: String,
    },
    /// Write the man pages and completions under FOLDER, laid out as in /usr/share
    Generate { folder: PathBuf },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Cause {
    Plug,
    Resume,
}
