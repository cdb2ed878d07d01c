//! udev rules that run a camera tool or make a link. A rule's conditions become a `[match]`.

use std::rc::Rc;

use super::commands::{Call, Invocation, Request, Tool, Walker, without_specifiers};
use super::paste::Line;
use super::target::{self, Rule};
use super::{Notes, Target};
use crate::limits;
use crate::profile::MatchKey;

/// udev refuses a longer rule too.
const LONGEST_RULE: usize = 16 << 10;
/// Bounds the conditions that a `GOTO` puts on later rules, and the alternatives of a condition.
const MOST_CHOICES: usize = 16;
/// Other drivers may be those of a bus, or go by another name in V4L2 than in sysfs.
const DRIVERS: [&str; 7] = ["uvcvideo", "usbtv", "em28xx", "stk1160", "cx231xx", "bttv", "saa7134"];
const OPERATORS: [&str; 6] = ["==", "!=", "+=", "-=", ":=", "="];

/// `KEY{attribute}=="value"`.
#[derive(Clone, Debug)]
struct Pair {
    line: usize,
    /// With its attribute, in lower case.
    key: String,
    operator: &'static str,
    value: String,
}

impl Pair {
    fn is_command(&self) -> bool {
        ["run", "run{program}", "program", "import{program}"].contains(&self.key.as_str())
    }

    fn is_condition(&self) -> bool {
        matches!(self.operator, "==" | "!=") && !self.is_command()
    }

    /// Whether it holds for every camera that is plugged in.
    fn is_generic(&self) -> bool {
        match self.key.as_str() {
            "action" | "subsystem" | "subsystems" | "env{id_v4l_capabilities}" => true,
            "attr{index}" | "attrs{index}" => self.value == "0",
            "drivers" => self.value == "usb",
            "kernel" => self.value.contains(['*', '?']) || self.value.contains("[0-9]"),
            _ => false,
        }
    }

    fn is_about_video(&self) -> bool {
        self.operator == "==" && (self.value.starts_with("video") || self.key.contains("id_v4l"))
    }

    fn text(&self) -> String {
        format!("{}{}\"{}\"", self.key, self.operator, self.value)
    }
}

pub fn recognizes(lines: &[Line]) -> bool {
    // A script may have a variable `RUN`, but no comma and no `==` beside it.
    let is_rule = |pairs: &[Pair]| pairs.len() > 1 || pairs.iter().any(|p| p.operator == "+=");
    let runs = |pair: &Pair| pair.is_command() && Tool::is_mentioned(&pair.value);
    let is_ours = |pairs: &[Pair]| pairs.iter().any(runs) || links(pairs, &[]).next().is_some();
    rules(lines).filter_map(|(_, pairs)| pairs).any(|pairs| is_rule(&pairs) && is_ours(&pairs))
}

/// The links that a rule gives to a video node.
fn links<'a>(rule: &'a [Pair], guards: &[(String, Pair)]) -> impl Iterator<Item = &'a str> {
    let is_video = rule.iter().chain(guards.iter().map(|it| &it.1)).any(Pair::is_about_video);
    let links = rule.iter().filter(move |it| is_video && it.key == "symlink" && !it.is_condition());
    links.flat_map(|pair| pair.value.split_whitespace())
}

pub fn read(lines: &[Line], notes: &mut Notes) -> Vec<Call> {
    let mut walker = Walker::new(notes);
    // What must hold for a `GOTO` not to have jumped over this rule, with its label.
    let mut guards: Vec<(String, Pair)> = Vec::new();
    let mut running = 0;
    for (line, pairs) in rules(lines) {
        let pairs = pairs.unwrap_or_default();
        let value_of = |key| pairs.iter().find(|pair| pair.key == key).map(|pair| &pair.value);
        let conditions: Vec<_> = pairs.iter().filter(|pair| pair.is_condition()).collect();
        let commands = || pairs.iter().filter(|pair| pair.is_command());
        let links: Vec<_> = links(&pairs, &guards).collect();
        if let Some(label) = value_of("label") {
            guards.retain(|(wanted, _)| wanted != label);
        } else if let (Some(label), [only @ Pair { operator: "!=", .. }]) =
            (value_of("goto"), conditions.as_slice())
            && guards.len() < MOST_CHOICES
            && only.value.len() <= limits::IMPORT_LINE_BYTES
        {
            guards.push((label.clone(), Pair { operator: "==", ..(*only).clone() }));
        } else if links.is_empty() && !commands().any(|pair| Tool::is_mentioned(&pair.value)) {
            walker.notes.skip(line);
        } else if conditions.iter().any(|p| (&*p.key, p.operator, &*p.value) == ON_REMOVAL) {
            walker.notes.leave_out(line, "this rule", "it runs when the device is gone");
        } else if walker.notes.allows(running + 1, limits::IMPORT_RULES, "rules") {
            running += 1;
            let conditions = conditions.into_iter().chain(guards.iter().map(|(_, guard)| guard));
            walker.context.device = Some(Rc::new(device(conditions, walker.notes)));
            let mut invocation = Invocation::parse(Tool::V4l2Ctl, &[]);
            invocation.requests.extend(links.iter().map(|&it| (line, Request::Alias(it.into()))));
            (!links.is_empty()).then(|| walker.invoke(line, invocation));
            commands().for_each(|pair| walker.read(&without_specifiers(&pair.value), pair.line));
        }
    }
    walker.calls
}

const ON_REMOVAL: (&str, &str, &str) = ("action", "==", "remove");

/// The first line of each rule, and its pairs if it is a rule.
fn rules(lines: &[Line]) -> impl Iterator<Item = (usize, Option<Vec<Pair>>)> {
    let mut lines = lines.iter().filter(|line| !line.is_comment()).peekable();
    std::iter::from_fn(move || {
        let first = lines.next()?;
        let (mut text, mut starts) = (first.text.clone(), vec![(0, first.number)]);
        // A rule that ends in a comma was wrapped when it was pasted.
        while let Some(next) = lines.next_if(|_| text.ends_with(['\\', ','])) {
            text.truncate(text.trim_end_matches('\\').len());
            starts.push((text.len(), next.number));
            text.extend([" ", &next.text]);
        }
        let line_at = |at| starts[starts.partition_point(|(start, _)| *start <= at) - 1].1;
        Some((first.number, (text.len() <= LONGEST_RULE).then(|| pairs(&text, line_at)).flatten()))
    })
}

fn pairs(rule: &str, line_at: impl Fn(usize) -> usize) -> Option<Vec<Pair>> {
    let (mut pairs, mut rest) = (Vec::new(), rule);
    while !rest.is_empty() && !rest.starts_with('#') {
        let line = line_at(rule.len() - rest.len());
        let (head, quoted) = rest.split_once('"')?;
        let head = head.replace(' ', "").to_ascii_lowercase();
        let (operator, key) =
            OPERATORS.into_iter().find_map(|sign| Some((sign, head.strip_suffix(sign)?)))?;
        let is_end = |(at, _): &(usize, &str)| !quoted[..*at].ends_with('\\');
        let (end, _) = quoted.match_indices('"').find(is_end)?;
        let value = quoted[..end].replace("\\\"", "\"");
        pairs.push(Pair { line, key: key.into(), operator, value });
        rest = quoted[end + 1..].trim_start_matches([' ', ',']);
    }
    Some(pairs)
}

/// The device that a rule's conditions select.
fn device<'a>(conditions: impl Iterator<Item = &'a Pair>, notes: &mut Notes) -> Target {
    let (mut rules, mut lost) = (Vec::<Rule>::new(), Vec::new());
    let (mut vendors, mut products, mut usb_id) = (None, None, None);
    let (generic, specific): (Vec<_>, Vec<_>) = conditions.partition(|pair| pair.is_generic());
    if specific.is_empty() && generic.iter().any(|pair| pair.is_about_video()) {
        return Target::every_camera();
    }
    for pair in specific {
        let attribute = pair.key.split(['{', '}']).nth(1).unwrap_or(&pair.key);
        let patterns = patterns(&pair.value).filter(|_| pair.operator == "==");
        match (attribute.replace("id_usb_", "id_").as_str(), patterns) {
            ("idvendor" | "id_vendor_id", Some(patterns)) => vendors = Some(patterns),
            ("idproduct" | "id_model_id", Some(patterns)) => products = Some(patterns),
            (attribute, patterns) => match patterns.and_then(|it| match_rules(attribute, it)) {
                Some(found) => {
                    // The bus's number is lost.
                    lost.extend((attribute == "kernels").then(|| pair.text()));
                    rules.extend(found);
                    usb_id = usb_id.or((attribute == "id_serial").then(|| pair.value.clone()));
                }
                None => {
                    let why = "[match] has no such key, so the profile may match more devices";
                    notes.leave_out(pair.line, &pair.text(), why);
                    lost.push(pair.text());
                }
            },
        }
    }
    if vendors.is_some() || products.is_some() {
        let [vendors, products] = [vendors, products].map(|it| it.unwrap_or(vec!["*".into()]));
        let ids = vendors.iter().flat_map(|v| products.iter().map(move |p| format!("{v}:{p}")));
        rules.insert(0, (MatchKey::Usb, ids.collect()));
    }
    // Rules that differ only in what was lost are still for different devices.
    Target { called: lost.join(", "), matcher: target::matcher(rules), usb_id }
}

/// udev's `a|b` as alternatives, with each `[abc]` expanded.
fn patterns(value: &str) -> Option<Vec<String>> {
    let mut pending: Vec<String> = value.rsplit('|').map(|one| one.trim().into()).collect();
    let mut patterns = Vec::new();
    while let Some(pattern) = pending.pop() {
        if pattern.len() > limits::IMPORT_NAME_BYTES * 4 || pending.len() > MOST_CHOICES {
            return None;
        }
        let Some((before, rest)) = pattern.split_once('[') else {
            patterns.push(pattern);
            (patterns.len() <= MOST_CHOICES).then_some(())?;
            continue;
        };
        let (class, after) = rest.split_once(']')?;
        let choices: Vec<char> = match *class.as_bytes() {
            [first, b'-', last] if first <= last => (first..=last).map(char::from).collect(),
            _ if class.is_empty() || class.contains(['!', '^', '-', '[']) => return None,
            _ => class.chars().collect(),
        };
        pending.extend(choices.iter().rev().map(|choice| format!("{before}{choice}{after}")));
    }
    Some(patterns).filter(|patterns| patterns.iter().all(|pattern| !pattern.is_empty()))
}

/// What `[match]` can say for a condition on `attribute`.
fn match_rules(attribute: &str, patterns: Vec<String>) -> Option<Vec<Rule>> {
    let each = |convert: fn(&str) -> Option<String>| -> Option<Vec<_>> {
        patterns.iter().map(|pattern| convert(pattern)).collect()
    };
    // In its own properties, udev puts `_` for spaces and most punctuation.
    let unmangled = |pattern: &str| Some(pattern.replace('_', "?"));
    let decimal = |hex: &str| Some(u8::from_str_radix(hex, 16).ok()?.to_string());
    let rule = match (attribute, patterns.as_slice()) {
        ("id_serial", [id]) => return Some(target::usb_id_rules(id, 0)),
        ("name" | "product" | "id_v4l_product", _) => (MatchKey::Name, patterns),
        ("id_model", _) => (MatchKey::Name, each(unmangled)?),
        ("serial", _) => (MatchKey::Serial, patterns),
        ("id_serial_short", _) => (MatchKey::Serial, each(unmangled)?),
        ("id_path", _) => (MatchKey::Path, patterns),
        ("kernels", _) => (MatchKey::Path, each(port_path)?),
        ("binterfacenumber" | "id_interface_num", _) => (MatchKey::Interface, each(decimal)?),
        ("drivers" | "id_driver", [one]) if DRIVERS.contains(&&**one) => {
            (MatchKey::Driver, patterns)
        }
        _ => return None,
    };
    Some(vec![rule])
}

/// The kernel's `1-2.3` or `1-2.3:1.0` as an `ID_PATH`, which does not hold the bus's number.
fn port_path(name: &str) -> Option<String> {
    let (bus, port) = name.split_once('-')?;
    let (port, interface) = port.split_once(':').unwrap_or((port, "*"));
    let is_port = port.split('.').chain([bus]).all(|number| number.parse::<u8>().is_ok());
    is_port.then(|| format!("*usb-0:{port}:{interface}"))
}
