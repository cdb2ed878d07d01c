//! `import`: another tool's file as one profile for each device in it.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};

use super::CommandResult;
use super::args::Import;
use super::output::{Output, PLAIN, styled};
use crate::control::names;
use crate::device::discover;
use crate::import::{HOW_TO_MATCH, Imported, import};
use crate::profile::Matcher;
use crate::text::{Fault, Source, cause, count, replace_file, shortened};

pub fn run(args: &Import) -> CommandResult {
    let mut import = import(&Source::read(&args.file)?)?;
    let mut output = Output::default();
    // One by one, so that each lost setting is reported, even past the usual number of warnings.
    import.notes.drain(..).for_each(|note| output.warn(note));
    if let Some(device) = args.device.named()? {
        let matcher = Matcher::of(&device, device.distinction(&discover::attached()?));
        if !import.assign(&device, matcher) {
            let fault = Fault::new(format!("{device} is not used"));
            output.warn(fault.help("-d gives the match to the one profile that has none"));
        }
    }
    import.overlaps().into_iter().for_each(|overlap| output.warn(overlap));

    let total = import.profiles.len();
    for ((profile, text), number) in import.profiles.iter().zip(import.texts()).zip(1..) {
        let which = if total > 1 { format!("profile {number}") } else { "the profile".into() };
        output.warnings(lacking_match(profile, &which).as_slice());
        let path = destination(args, (total > 1).then_some(number))?;
        if let Some(path) = &path {
            replace_file(path, text.as_bytes())?;
            let settings = count(profile.settings, "setting");
            output.line(styled(PLAIN, format_args!("imported {settings} to {}", path.display())));
        } else if total > 1 {
            let gap = if number > 1 { "\n" } else { "" };
            output.line(format_args!(
                "{gap}# ===== Profile {number} of {total} =====\n{}",
                text.trim_end()
            ));
        } else {
            output.text(&text);
        }
        output.devices.push(described(profile, &text, path.as_deref()));
    }
    if total > 1 && destination(args, None)?.is_none() {
        let fault = Fault::new(format!("these are {total} profiles, and each needs its own file"));
        output.warn(fault.help("-o FOLDER/ writes them"));
    }
    output.json.insert("source_format".into(), json!(import.format.json_name()));
    Ok(output)
}

fn lacking_match(profile: &Imported, which: &str) -> Option<Fault> {
    let why = match shortened(&profile.target.called).as_str() {
        "" => String::new(),
        called => format!(": {called} does not identify a camera"),
    };
    let fault = Fault::new(format!("{which} names no device{why}")).help(HOW_TO_MATCH);
    profile.target.matcher.is_none().then_some(fault)
}

/// The file for a profile, which has a `number` if it is one of several; none for standard output.
fn destination(args: &Import, number: Option<usize>) -> Result<Option<PathBuf>, Fault> {
    let Some(output) = args.output.as_ref().filter(|path| path.as_os_str() != "-") else {
        return Ok(None);
    };
    let number = number.map(|number| format!("-{number}")).unwrap_or_default();
    if output.is_dir() || output.as_os_str().as_encoded_bytes().ends_with(b"/") {
        fs::create_dir_all(output).map_err(|error| {
            Fault::new(format!("cannot create {}: {}", output.display(), cause(&error)))
        })?;
        let stem = names::normalize(&args.file.file_stem().unwrap_or_default().to_string_lossy());
        let stem = if stem.is_empty() { "imported".into() } else { stem.replace('_', "-") };
        return Ok(Some(output.join(format!("{stem}{number}.toml"))));
    }
    let mut name = output.file_stem().unwrap_or_default().to_owned();
    name.push(number);
    let path = output.with_file_name(name);
    Ok(Some(path.with_added_extension(output.extension().unwrap_or_default())))
}

fn described(profile: &Imported, text: &str, path: Option<&Path>) -> Value {
    let rules = |matcher: &Matcher| -> Map<_, _> {
        matcher.rules().iter().map(|(key, patterns)| (key.name().into(), json!(patterns))).collect()
    };
    json!({
        "match": profile.target.matcher.as_ref().map(rules),
        "settings": profile.settings,
        "file": path.map(Path::to_string_lossy),
        "profile": text,
    })
}
