//! Keeps the profiles of one file from matching the same camera, and finds those that still can.

use std::collections::BTreeSet;

use super::target::{self, Target};
use crate::profile::{MatchKey, Matcher};
use crate::text::{Fault, shortened};

/// Last words that distinguish two models more often than two cameras of one model.
const MODEL_WORDS: &[&str] = &[
    "4k", "cam", "camera", "hd", "ir", "lite", "max", "mini", "plus", "pro", "rgb", "ultra",
    "webcam",
];

/// Reads each `by-id` name again beside the others, since the words in which two names differ show
/// where the serial begins. Returns a warning for each serial that is only a guess.
pub fn separate(targets: &mut [&mut Target]) -> Vec<Fault> {
    let originals: Vec<Target> = targets.iter().map(|target| (**target).clone()).collect();
    let mut warnings = Vec::new();
    for target in targets {
        let (Some(id), Some(matcher)) = (&target.usb_id, &target.matcher) else { continue };
        if matcher.patterns(MatchKey::Serial).is_some() {
            continue;
        }
        let others =
            || originals.iter().filter_map(|it| it.usb_id.as_ref().zip(it.matcher.as_ref()));
        let mut rules = matcher.rules().to_vec();
        if let Some(words) = others().filter_map(|(other, _)| serial_words(id, other)).max() {
            rules.retain(|(key, _)| *key != MatchKey::Name);
            rules.extend(target::usb_id_rules(id, words));
            let serial = id.rsplit('_').next().unwrap_or(id);
            if words > 1 || serial.len() < 6 || !serial.contains(|c: char| c.is_ascii_digit()) {
                let message = format!("the end of {} is assumed to be a serial", shortened(id));
                warnings.push(Fault::new(message).help("compare it with `v4l2-profile list`"));
            }
        } else if let Some((_, names)) = rules.iter_mut().find(|(key, _)| *key == MatchKey::Name) {
            // Two models of one maker: a reading of the name that both have is neither's.
            let models = others().filter(|(other, _)| are_two_models(id, other));
            let shared = models.filter_map(|(_, it)| it.patterns(MatchKey::Name));
            let shared: BTreeSet<_> = shared.flatten().collect();
            names.retain(|name| !shared.contains(name));
        }
        target.matcher = target::matcher(rules).or(target.matcher.take());
    }
    warnings
}

/// How many words at the end of `id` are its serial, if `other` differs from it only there.
fn serial_words(id: &str, other: &str) -> Option<usize> {
    let (own, other): (Vec<_>, Vec<_>) = (id.split('_').collect(), other.split('_').collect());
    let shared = own.iter().zip(&other).take_while(|(a, b)| a == b).count();
    let is_serial = |tail: &[&str]| match tail {
        [] => false,
        [word] => !is_model_word(word),
        words => words.iter().all(|word| {
            !is_model_word(word) && !word.contains(char::is_lowercase) && !target::is_serial(word)
        }),
    };
    // Maker and model come before a serial.
    (shared >= 2 && is_serial(&own[shared..]) && is_serial(&other[shared..]))
        .then(|| own.len() - shared)
}

/// Such as `Pro`, or the `C920` and `B525` of Logitech's webcams.
fn is_model_word(word: &str) -> bool {
    let number = word.strip_prefix(['B', 'C']).unwrap_or_default();
    let number = number.strip_suffix(char::is_alphabetic).unwrap_or(number);
    MODEL_WORDS.contains(&word.to_lowercase().as_str())
        || (number.len() == 3 && number.parse::<u16>().is_ok_and(|number| number >= 100))
}

/// If one name only adds words to the other, those may be a serial.
fn are_two_models(id: &str, other: &str) -> bool {
    id.split('_').next() == other.split('_').next()
        && id.split('_').zip(other.split('_')).any(|(a, b)| a != b)
}

/// Whether one camera could match both targets. In doubt, it could.
pub fn can_overlap(first: &Target, second: &Target) -> bool {
    let Some((a, b)) = first.matcher.as_ref().zip(second.matcher.as_ref()) else { return false };
    // A `by-id` name has the product's number only if the camera has no name.
    let is_named = |it: &Matcher| it.patterns(MatchKey::Name).is_some();
    if first.usb_id.is_some() && second.usb_id.is_some() && is_named(a) != is_named(b) {
        return false;
    }
    a.may_overlap(b)
}
