//! Which device a file means, as far as the name of a node or a link shows.

use super::paste::after;
use crate::control::Literal;
use crate::profile::{MatchKey, Matcher, pattern};

/// No file has a longer name.
const LONGEST_LINK: usize = 255;
/// Words that end a maker's name.
const LEGAL_FORMS: &[&str] =
    &["co", "corp", "corporation", "gmbh", "inc", "limited", "llc", "ltd", ""];

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Target {
    /// How the file calls the device; empty if it does not.
    pub called: String,
    pub matcher: Option<Matcher>,
    /// udev's `ID_SERIAL`, if the matcher was made from one.
    pub usb_id: Option<String>,
}

/// A key of `[match]` and its alternatives.
pub type Rule = (MatchKey, Vec<String>);

impl Target {
    pub fn every_camera() -> Self {
        Self { matcher: matcher(vec![(MatchKey::Name, vec!["*".into()])]), ..Self::default() }
    }

    /// For the argument of `v4l2-ctl -d`. A node's number changes from boot to boot, so only a
    /// link in `/dev/v4l` gives a match.
    pub fn at(device: &str) -> Self {
        let device = device.trim();
        // v4l2-ctl takes `2`, and uvcdynctrl takes `video2`.
        let number = device.trim_start_matches("video").parse::<u8>();
        let called = number.map_or_else(|_| device.to_owned(), |it| format!("/dev/video{it}"));
        let link = device.rsplit('/').next().unwrap_or(device);
        let is_literal = link.len() <= LONGEST_LINK && !link.contains(['$', '\0']);
        let name = link.rsplit_once("-video-index").filter(|_| is_literal).map(|(name, _)| name);
        let usb_id = name.and_then(|name| after(name, "usb-"));
        let rules = usb_id.map(|id| usb_id_rules(id, 0)).or_else(|| name.map(path_rules));
        Self { called, matcher: rules.and_then(matcher), usb_id: usb_id.map(String::from) }
    }
}

/// None if there is no rule, or one that no device can meet. Of two for one key, the first holds.
pub fn matcher(mut rules: Vec<Rule>) -> Option<Matcher> {
    rules.sort_by_key(|(key, _)| *key as usize);
    rules.dedup_by_key(|(key, _)| *key);
    let mut matcher = Matcher::default();
    for (key, patterns) in rules {
        let patterns = Literal::Array(patterns.into_iter().map(Literal::Text).collect());
        matcher.require(key, &patterns).ok()?;
    }
    (!matcher.rules().is_empty()).then_some(matcher)
}

/// systemd makes a second link with the USB revision in it, which `ID_PATH` does not have.
fn path_rules(name: &str) -> Vec<Rule> {
    vec![(MatchKey::Path, vec![name.replace("-usbv2-", "-usb-").replace("-usbv3-", "-usb-")])]
}

/// For udev's `ID_SERIAL`: maker, model and perhaps a serial, with `_` between them and for every
/// space within them. A maker or model with no name is there as its number. Where the borders are
/// in doubt, each reading becomes an alternative. `serial_words` is 0 unless the serial's length
/// is known.
pub fn usb_id_rules(id: &str, serial_words: usize) -> Vec<Rule> {
    // A `_` may stand for a space or for punctuation.
    let joined = |words: &[&str]| words.join("?");
    let one = |key, pattern: String| (key, vec![pattern]);
    let words: Vec<_> = id.split('_').take(LONGEST_LINK / 4).collect();
    let Some((maker, mut model)) = words.split_first() else { return Vec::new() };
    let vendor = if is_usb_number(maker) { maker } else { "*" };
    let mut rules = Vec::new();
    if let [product, serial @ ..] = model
        && is_usb_number(product)
        && (vendor != "*"
            || (serial_words > 0 && serial.len() == serial_words)
            || matches!(serial, [] | [_] if serial.iter().all(|s| is_serial(s))))
    {
        rules.push(one(MatchKey::Usb, format!("{vendor}:{product}")));
        rules.extend((!serial.is_empty()).then(|| one(MatchKey::Serial, joined(serial))));
        return rules;
    }
    let mut endings = vec![0];
    match model {
        _ if (1..model.len()).contains(&serial_words) => {
            let (rest, serial) = model.split_at(model.len() - serial_words);
            rules.push(one(MatchKey::Serial, joined(serial)));
            model = rest;
        }
        [rest @ .., last] if !rest.is_empty() && is_serial(last) => {
            rules.push(one(MatchKey::Serial, pattern::literal(last)));
            model = rest;
        }
        [_, .., last] if may_be_serial(last) => endings.push(1),
        _ => {}
    }
    let starts = if vendor == "*" { first_model_word(model)..model.len() } else { 0..1 };
    let readings = starts.flat_map(|start| endings.iter().map(move |cut| (start, cut)));
    let readings = readings.filter_map(|(start, cut)| model.get(start..model.len() - cut));
    let names = readings.filter(|words| words.first().is_some_and(|word| !word.is_empty()));
    rules.push((MatchKey::Name, names.map(joined).collect()));
    rules.extend((vendor != "*").then(|| one(MatchKey::Usb, format!("{vendor}:*"))));
    rules
}

/// Skips what is surely the rest of the maker's name, as in "Technology Co., Ltd.".
fn first_model_word(words: &[&str]) -> usize {
    let is_legal = |word: &str| LEGAL_FORMS.contains(&&*word.replace('.', "").to_lowercase());
    let first = words.iter().position(|word| !word.is_empty() && is_legal(word));
    let run = |first| first + words[first..].iter().take_while(|word| is_legal(word)).count();
    first.map(run).filter(|&start| start < words.len()).unwrap_or(0)
}

fn is_usb_number(word: &str) -> bool {
    word.len() == 4 && word.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'))
}

/// Whether `word` is unlike any part of a model's name, such as `C920` or `HD-3000`.
pub fn is_serial(word: &str) -> bool {
    let digits = word.bytes().filter(u8::is_ascii_digit).count();
    let is_hex = word.bytes().all(|byte| byte.is_ascii_hexdigit());
    (is_hex && word.len() >= 8)
        || digits >= 6
        || (digits >= 3 && (word.starts_with('0') || word.starts_with("SN")))
}

fn may_be_serial(word: &str) -> bool {
    word.contains(|c: char| c.is_ascii_digit())
        || (word.len() > 4 && !word.contains(char::is_lowercase))
}
