//! Takes serial numbers, host names and user names out of a report.

use crate::control::names::normalize;

const PROFILE_FOLDER: &str = "/profiles/";

#[derive(Debug, Default)]
pub struct Redactor {
    /// In lower case, the longest first, each with what stands in for it.
    secrets: Vec<(String, &'static str)>,
}

impl Redactor {
    pub fn hide(&mut self, secret: &str, stand_in: &'static str) {
        let secret = secret.trim().trim_matches(['*', '?']);
        // A single character identifies no one, and would take numbers out of the messages.
        let spellings = [secret.to_ascii_lowercase(), normalize(secret).replace('_', "-")];
        self.secrets.extend(spellings.into_iter().filter(|s| s.len() > 1).map(|s| (s, stand_in)));
        self.secrets.sort_by_key(|(secret, _)| std::cmp::Reverse(secret.len()));
    }

    pub fn redact(&self, text: &str) -> String {
        let text = without_profile_names(text);
        let (lower, mut redacted, mut at) = (text.to_ascii_lowercase(), String::new(), 0);
        while let Some(next) = text[at..].chars().next() {
            let is_here = |(secret, _): &&(String, _)| {
                lower[at..].starts_with(secret) && is_word(&lower, at, at + secret.len())
            };
            match self.secrets.iter().find(is_here) {
                Some((secret, stand_in)) => {
                    redacted.push_str(stand_in);
                    at += secret.len();
                }
                None => {
                    redacted.push(next);
                    at += next.len_utf8();
                }
            }
        }
        redacted
    }
}

/// A short secret, such as the user "pi", counts only as a word of its own.
fn is_word(text: &str, start: usize, end: usize) -> bool {
    const LONG: usize = 8;
    let is_joined = text[..start].ends_with(char::is_alphanumeric)
        || text[end..].starts_with(char::is_alphanumeric);
    end - start >= LONG || !is_joined
}

/// `save` puts the serial number into the file's name, and the camera may be gone by now.
fn without_profile_names(text: &str) -> String {
    let mut pieces = text.split(PROFILE_FOLDER);
    let mut result = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let end = piece.find(".toml").filter(|&end| !piece[..end].contains(['`', '\n', '/']));
        result += PROFILE_FOLDER;
        result += &end.map_or_else(|| piece.into(), |end| format!("NAME{}", &piece[end..]));
    }
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn secrets_go_in_every_spelling_and_other_words_stay() {
        let mut redactor = Redactor::default();
        [
            ("SN 01.A", "SERIAL"),
            ("pi", "USER"),
            ("pi-cam", "HOST"),
            ("0", "SERIAL"),
            ("A1B2C3D4*", "SERIAL"),
        ]
        .into_iter()
        .for_each(|(secret, stand_in)| redactor.hide(secret, stand_in));
        assert_eq!(
            redactor.redact("é /home/pi pipe Pi-Cam sn 01.a x-sn-01-a 0 xa1b2c3d4 /e/profiles/c-77.toml:3 /profiles/`"),
            "é /home/USER pipe HOST SERIAL x-SERIAL 0 xSERIAL /e/profiles/NAME.toml:3 /profiles/`"
        );
    }
}
