//! The `insist` key: which of a file's values are written by way of another one.

use super::{Key, Setting};
use crate::control::Literal;
use crate::text::{Fault, closest, shortened};

/// Marks the `settings` that the key's value covers.
pub fn mark(value: &Literal, settings: &mut [&mut Setting]) -> Result<(), Fault> {
    if let Some(all) = value.as_bool() {
        settings.iter_mut().for_each(|s| s.policy.insist = all && s.key.is_safe_to_vary());
        return Ok(());
    }
    let names = if let Literal::Array(names) = value { names } else { std::slice::from_ref(value) };
    // Every name is tried, so that a bad one costs only itself.
    names.iter().map(|name| mark_one(name, settings)).fold(Ok(()), Result::and)
}

fn mark_one(name: &Literal, settings: &mut [&mut Setting]) -> Result<(), Fault> {
    let key = name.as_text().and_then(Key::parse).ok_or_else(|| {
        Fault::new(format!("insist cannot be {}", shortened(&name.to_string())))
            .help("it takes true, false, or a list of control names such as [\"gain\"]")
    })?;
    let usual = key.usual();
    // A standard name may be one that `save` has since left out of the file.
    let mut is_known = key.usual_id().is_some();
    for setting in settings.iter_mut().filter(|setting| setting.key.usual() == usual) {
        (setting.policy.insist, is_known) = (true, true);
    }
    if is_known {
        return Ok(());
    }
    let own: Vec<_> = settings.iter().map(|setting| setting.key.to_string()).collect();
    let likely = closest(&key.to_string(), own.iter().map(String::as_str));
    let fault = Fault::new(format!("insist names {key}, which this file does not set"));
    Err(Fault { help: likely.map(|likely| format!("did you mean {likely}?")), ..fault })
}
