//! Compares a profile's text with a device's.

use wildmatch::WildMatch;

/// The kernel's name fields hold this much.
const NAME_BYTES: usize = 31;

/// A name that was copied from a web page may have non-breaking spaces.
fn essence(text: &str) -> String {
    text.trim().replace(char::is_whitespace, " ").to_lowercase()
}

/// Ignores case and outer spaces, and knows `*` and `?`.
pub fn matches(pattern: &str, text: &str) -> bool {
    WildMatch::new(&essence(pattern)).matches(&essence(text))
}

/// Also with or without the kernel's `: …` suffix and its cut at 31 bytes, on either side.
pub fn matches_name(pattern: &str, name: &str) -> bool {
    let pattern = pattern.trim();
    // What is left of a shortened pattern is taken literally, or `*: IR` would match everything.
    let equals_name =
        |shortened: &[u8]| essence(&String::from_utf8_lossy(shortened)) == essence(name);
    let without_suffix = |text| str::split_once(text, ':').map(|(model, _)| model);
    matches(pattern, name)
        || without_suffix(name).is_some_and(|model| matches(pattern, model))
        || pattern.as_bytes().get(..NAME_BYTES).is_some_and(equals_name)
        || without_suffix(pattern).is_some_and(|model| equals_name(model.as_bytes()))
}

/// A pattern that matches `text`, and as little else as a pattern can.
pub fn literal(text: &str) -> String {
    text.trim().replace('*', "?")
}

/// Whether one text could match both. It compares what comes before the first `*` and after the last.
pub fn intersect(a: &str, b: &str) -> bool {
    let is_fixed = |&(a, b): &(char, char)| a != '*' && b != '*';
    let agree =
        |(a, b): (char, char)| a == '?' || b == '?' || a.to_lowercase().eq(b.to_lowercase());
    a.chars().zip(b.chars()).take_while(is_fixed).all(agree)
        && a.chars().rev().zip(b.chars().rev()).take_while(is_fixed).all(agree)
        && (a.contains('*') || b.contains('*') || a.chars().count() == b.chars().count())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_matches_however_the_kernel_suffixed_or_cut_it() {
        for (pattern, name) in [
            (" hd pro*c9?0 ", "HD Pro Webcam C920"),
            ("HD\u{a0}Pro Webcam\u{202f}C920", "HD Pro Webcam C920"),
            ("Integrated Camera", "Integrated Camera: Integrated C"),
            ("Integrated Camera: Integrated C", "Integrated Camera"),
            ("Integrated Camera: Integrated Camera", "Integrated Camera: Integrated C"),
            ("Microsoft LifeCam Cinema Studio Pro", "Microsoft LifeCam Cinema Studio"),
            ("UVC Camera (046d:0825)", "UVC Camera (046d:0825) "),
        ] {
            assert!(matches_name(pattern, name), "{pattern} / {name}");
        }
    }

    #[test]
    fn shortening_never_widens_a_match() {
        for (pattern, name) in [
            ("Integrated Camera: Integrated I", "Integrated Camera: Integrated C"),
            ("*: Integrated I", "HD Pro Webcam C920"),
            ("HD Pro", "HD Pro Webcam C920"),
            ("HD Pro Webcam C920e", "HD Pro Webcam C920"),
            ("UVC Camera (046d:0825)", "UVC Camera (046d:081a)"),
        ] {
            assert!(!matches_name(pattern, name), "{pattern} / {name}");
        }
    }
}
