//! `alias = "left"`: a lasting name for the matched camera.

use crate::limits;
use crate::text::{Fault, Place, quoted, shortened};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Alias {
    pub name: String,
    pub place: Place,
}

impl Alias {
    /// The name becomes that of a link, and is given to udev.
    pub fn check_name(name: &str) -> Result<(), Fault> {
        let is_allowed = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
        let is_valid = name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(is_allowed)
            && name.len() <= limits::ALIAS_BYTES;
        is_valid.then_some(()).ok_or_else(|| {
            Fault::new(format!("an alias cannot be {}", quoted(&shortened(name)))).help(format!(
                "it begins with a letter, and has at most {} ASCII letters, digits, - and _",
                limits::ALIAS_BYTES
            ))
        })
    }

    /// Case does not tell aliases apart, though the link has the profile's spelling.
    pub fn is(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name.trim())
    }
}
