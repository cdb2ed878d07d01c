//! What one run of a camera tool would write.

use super::{UNKNOWN, Word, gstreamer, is_program, shown};
use crate::control::{Id, Literal, video};
use crate::import::paste::mentions;

/// A program that writes controls.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tool {
    V4l2Ctl,
    Uvcdynctrl,
    Cameractrls,
    V4l2ctrl,
    GStreamer,
    Motion,
}

const PROGRAMS: [(&str, Tool); 7] = [
    ("v4l2-ctl", Tool::V4l2Ctl),
    ("uvcdynctrl", Tool::Uvcdynctrl),
    ("cameractrls", Tool::Cameractrls),
    ("cameractrls.py", Tool::Cameractrls),
    ("v4l2ctrl", Tool::V4l2ctrl),
    ("gst-launch", Tool::GStreamer),
    ("gst-launch-1.0", Tool::GStreamer),
];

impl Tool {
    pub fn named(word: &str) -> Option<Self> {
        PROGRAMS.iter().find(|(name, _)| is_program(word, name)).map(|(_, tool)| *tool)
    }

    pub fn is_mentioned(text: &str) -> bool {
        PROGRAMS.iter().any(|(name, _)| mentions(text, name))
    }

    /// One, or one for each camera of a pipeline.
    pub(super) fn invocations(self, arguments: &[Word]) -> Vec<Invocation> {
        match self {
            Self::GStreamer => gstreamer::invocations(arguments),
            _ => vec![Invocation::parse(self, arguments)],
        }
    }

    /// The short options that take a value, and their long names.
    fn options(self) -> impl Iterator<Item = (&'static str, &'static str)> {
        let options = match self {
            Self::V4l2Ctl => {
                "c=set-ctrl d=device v=set-fmt-video p=set-parm i=set-input r=subset C=get-ctrl \
                 b=set-fmt-sliced-vbi e=out-device E=export-device f=set-freq o=set-output \
                 s=set-standard t=set-tuner x=set-fmt-video-out z=media-bus-info"
            }
            Self::Uvcdynctrl => {
                "d=device s=set S=set_raw L=load W=save g=get G=get_raw i=import a=addctrl"
            }
            Self::Cameractrls | Self::GStreamer | Self::Motion => "d=device c=controls",
            Self::V4l2ctrl => "d=device l=load s=save",
        };
        options.split(' ').filter_map(|option| option.split_once('='))
    }

    /// Also for the abbreviations that `getopt_long` accepts.
    fn long_name(self, spelling: &str) -> String {
        let name = spelling.to_ascii_lowercase();
        let is_meant = |&(short, long): &(&str, &str)| {
            let shortest = if long == "device" { "dev" } else { "set-ct" }.len();
            (name.len() >= shortest && long.starts_with(&name)) || spelling == short
        };
        self.options().find(is_meant).map_or_else(|| name.clone(), |it| it.1.into())
    }

    /// The first of `letters` that takes a value takes the rest. The others only read.
    fn short_option(self, letters: &str) -> (String, &str) {
        let option = letters.char_indices().find_map(|(at, letter)| {
            let (_, long) = self.options().find(|(short, _)| short.starts_with(letter))?;
            Some((long.to_owned(), letters[at + 1..].trim_start_matches('=')))
        });
        option.unwrap_or(("verbose".into(), "-"))
    }

    /// Reads the words after the program's name, as `getopt_long` does.
    fn split(self, arguments: &[Word]) -> Vec<Opt> {
        let mut options: Vec<Opt> = Vec::new();
        for Word { line, text } in arguments {
            // Blogs turn two hyphens into a dash.
            let long = ["--", "–", "—"].iter().find_map(|dashes| text.strip_prefix(dashes));
            let letters = text.strip_prefix('-').filter(|_| text.parse::<i64>().is_err());
            let (name, value) = match (long, letters, options.last_mut()) {
                (Some(""), ..) => continue,
                (Some(long), ..) => {
                    let is_flag = self == Self::Uvcdynctrl && long == "verbose";
                    let (name, value) =
                        long.split_once('=').unwrap_or((long, if is_flag { "-" } else { "" }));
                    (self.long_name(name), value)
                }
                (None, Some(letters), _) => self.short_option(letters),
                (None, None, Some(last)) if last.value.is_empty() => {
                    (last.line, last.value) = (*line, text.clone());
                    continue;
                }
                (None, None, Some(last)) if last.value.ends_with(',') => {
                    (last.name.clone(), text.as_str())
                }
                (None, None, _) => (String::new(), text.as_str()),
            };
            options.push(Opt { line: *line, name, value: value.into() });
        }
        options
    }
}

/// An option under its long name, which is empty for an operand.
struct Opt {
    line: usize,
    name: String,
    value: String,
}

/// One thing that a command asks for.
#[derive(Debug)]
pub enum Request {
    /// A control, or a part of the video format.
    Set(String, Literal),
    Video(Id, String),
    Alias(String),
    /// What, and why.
    Unsupported(String, &'static str),
}

#[derive(Debug)]
pub struct Invocation {
    pub tool: Tool,
    /// The argument of `-d`, if there is one.
    pub device: Option<String>,
    /// By line.
    pub requests: Vec<(usize, Request)>,
    pub writes_controls: bool,
    /// Controls, the format, or anything else of the device.
    pub writes: bool,
}

const NEEDS_RUNNING: &str = "its value is known only when the command runs";
const NO_SUCH_SETTING: &str = "a profile has no such setting";

impl Invocation {
    pub fn parse(tool: Tool, arguments: &[Word]) -> Self {
        let options = tool.split(arguments);
        let find = |name| options.iter().rfind(|option| option.name == name);
        let (has_subset, operand) = (find("subset").is_some(), find(""));
        let is_control_write = |option: &Opt| {
            ["set-ctrl", "controls", "set", "set_raw", "load"].contains(&option.name.as_str())
        };
        let writes_controls = options.iter().any(is_control_write);
        let mut this = Self {
            tool,
            device: find("device").map(|option| option.value.clone()),
            requests: Vec::new(),
            writes_controls,
            writes: writes_controls || options.iter().any(|it| it.name.starts_with("set-")),
        };
        for Opt { line, name, value } in &options {
            let unsupported = |why| {
                let option = if name.is_empty() { String::new() } else { format!("--{name} ") };
                vec![Request::Unsupported((option + &shown(value)).trim().into(), why)]
            };
            let requests = match name.as_str() {
                "set-ctrl" if has_subset => unsupported("--subset writes a part of an array"),
                "set-ctrl" | "controls" if !value.is_empty() => items(value)
                    .map(|item| this.setting(item.split_once('=').ok_or(item)))
                    .collect(),
                "set" => vec![this.setting(operand.map(|it| (&**value, &*it.value)).ok_or(value))],
                "load" => unsupported("the settings are in that file, so import it too"),
                "set_raw" => unsupported("it sends raw bytes to an extension unit"),
                // The operand of uvcdynctrl is its value, and that of cameractrls is Flatpak's.
                "" if tool != Tool::V4l2Ctl => continue,
                "device" | "subset" | "silent" | "verbose" | "get" | "get-ctrl" => continue,
                name if name.starts_with("list") => continue,
                _ if value.contains(UNKNOWN) => unsupported(NEEDS_RUNNING),
                "set-fmt-video" => items(value).map(format_part).collect(),
                "set-parm" => vec![Request::Video(Id::FRAME_RATE, value.clone())],
                "set-input" => vec![Request::Video(Id::INPUT, value.clone())],
                "set-standard" if matches!(this.literal(value).as_int(), Some(..32)) => {
                    unsupported("it is a place in the device's own list of standards")
                }
                "set-standard" => vec![Request::Video(Id::STANDARD, standard_name(value))],
                "set-dv-bt-timings" if value.eq_ignore_ascii_case("query") => {
                    vec![Request::Video(Id::TIMINGS, video::DETECT.into())]
                }
                _ => unsupported(NO_SUCH_SETTING),
            };
            this.requests.extend(requests.into_iter().map(|request| (*line, request)));
        }
        this
    }

    /// For a name and a value, or else for a name that has none.
    fn setting(&self, pair: Result<(&str, &str), &str>) -> Request {
        let (what, why) = match pair {
            Err(name) if name.contains(UNKNOWN) => (name.into(), NEEDS_RUNNING),
            Err(name) => (name.into(), "it has no value"),
            Ok((name, value)) if name.contains(UNKNOWN) || value.contains(UNKNOWN) => {
                (format!("{name}={value}"), NEEDS_RUNNING)
            }
            Ok((name, value)) if name.starts_with('-') => {
                (format!("{name}={value}"), "this is not the name of a control")
            }
            Ok((name, value)) => {
                return Request::Set(name.trim().into(), self.literal(value.trim()));
            }
        };
        Request::Unsupported(shown(&what), why)
    }

    fn literal(&self, value: &str) -> Literal {
        let text = value.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(value);
        // v4l2-ctl reads numbers as C does, where a leading zero means octal.
        let octal = text.strip_prefix('0').and_then(|digits| u32::from_str_radix(digits, 8).ok());
        match (self.tool, octal) {
            (Tool::V4l2Ctl, Some(number)) => Literal::Int(number.into()),
            (Tool::Cameractrls, _) => Literal::Text(text.into()),
            _ => Literal::Word(text.into()),
        }
    }
}

/// The items of `a=1,b="x,y"`.
pub fn items(list: &str) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let is_separator = move |c| {
        is_quoted ^= c == '"';
        c == ',' && !is_quoted
    };
    list.split(is_separator).map(str::trim).filter(|item| !item.is_empty())
}

/// What drivers call a standard that v4l2-ctl has a name of its own for.
fn standard_name(name: &str) -> String {
    match name.to_ascii_lowercase().split_once('-') {
        Some(("pal", "b" | "g")) => "PAL-BG".into(),
        Some((family, "d" | "k")) if family != "ntsc" => format!("{family}-DK"),
        Some(("ntsc", "j")) => "NTSC-M-JP".into(),
        Some(("ntsc", "k")) => "NTSC-M-KR".into(),
        _ => name.into(),
    }
}

fn format_part(item: &str) -> Request {
    let (name, value) = item.split_once('=').unwrap_or((item, ""));
    match name.trim().to_ascii_lowercase().as_str() {
        name @ ("width" | "height" | "pixelformat") => {
            Request::Set(name.into(), Literal::Word(value.into()))
        }
        _ => Request::Unsupported(item.into(), NO_SUCH_SETTING),
    }
}
