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
use crate::store::Store;
use crate::text::{
    Fault, Source, cause, count, create_file, is_stdout, is_stream, replace_file, shortened,
};

pub fn run(args: &Import, store: &Store) -> CommandResult {
    let mut import = import(&Source::read(&args.file)?)?;
    let mut output = Output::default();
    // One by one, so that each lost setting is reported, even past the usual number of warnings.
    import.notes.drain(..).for_each(|note| output.warn(note));
    if let Some(device) = args.device.named(store)? {
        let matcher = Matcher::of(&device, device.distinction(&discover::attached()?));
        if !import.assign(&device, matcher) {
            let fault = Fault::new(format!("{device} is not used"));
            output.warn(fault.help("-d gives the match to the one profile that has none"));
        }
    }
    import.overlaps().into_iter().for_each(|overlap| output.warn(overlap));

    let (total, destination) = (import.profiles.len(), Destination::of(args));
    let mut files = Vec::new();
    for ((profile, text), number) in import.profiles.iter().zip(import.texts()).zip(1..) {
        let which = if total > 1 { format!("profile {number}") } else { "the profile".into() };
        output.warnings(lacking_match(profile, &which).as_slice());
        let suffix = if total > 1 { format!("-{number}") } else { String::new() };
        let mut verb = "imported";
        let path = match destination {
            Destination::Stdout => {
                output.text(headed(&text, number, total));
                None
            }
            Destination::Stream(path) => {
                replace_file(path, headed(&text, number, total).as_bytes())?;
                Some(path.to_owned())
            }
            Destination::File(path) => {
                let path = with_suffix(path, &suffix);
                replace_file(&path, text.as_bytes())?;
                Some(path)
            }
            Destination::Folder(folder) => {
                let wanted = with_suffix(&folder.join(file_name(&args.file)), &suffix);
                let (path, is_new) = add_to_folder(folder, &wanted, &text, &files)?;
                if !is_new {
                    verb = "already imported";
                } else if path != wanted {
                    let (wanted, path) = (wanted.display(), path.display());
                    let fault = Fault::new(format!("{wanted} exists, so {which} is in {path}"));
                    output.warn(fault.help("to replace a file, give its name to -o"));
                }
                Some(path)
            }
        };
        output.devices.push(described(profile, &text, path.as_deref()));
        if let Some(path) = path {
            let settings = count(profile.settings, "setting");
            output.line(styled(PLAIN, format_args!("{verb} {settings} to {}", path.display())));
            files.push(path);
        }
    }
    if total > 1 && matches!(destination, Destination::Stdout | Destination::Stream(_)) {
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

/// What `-o` names.
#[derive(Clone, Copy)]
enum Destination<'a> {
    Stdout,
    Stream(&'a Path),
    File(&'a Path),
    Folder(&'a Path),
}

impl<'a> Destination<'a> {
    fn of(args: &'a Import) -> Self {
        match args.output.as_deref().filter(|path| !is_stdout(path)) {
            None => Self::Stdout,
            Some(path) if path.is_dir() || path.as_os_str().as_encoded_bytes().ends_with(b"/") => {
                Self::Folder(path)
            }
            Some(path) if is_stream(path) => Self::Stream(path),
            Some(path) => Self::File(path),
        }
    }
}

/// A profile under a line that parts it from the others, if there are any.
fn headed(text: &str, number: usize, total: usize) -> String {
    let gap = if number > 1 { "\n" } else { "" };
    match total {
        1 => text.into(),
        _ => format!("{gap}# ===== Profile {number} of {total} =====\n{text}"),
    }
}

fn file_name(source: &Path) -> String {
    let stem = names::normalize(&source.file_stem().unwrap_or_default().to_string_lossy());
    format!("{}.toml", if stem.is_empty() { "imported".into() } else { stem.replace('_', "-") })
}

fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(suffix);
    path.with_file_name(name).with_added_extension(path.extension().unwrap_or_default())
}

/// The file in `folder` that holds `text`, and whether it had to be made. It replaces none, and is
/// none of `own`, which hold the other profiles of this import.
fn add_to_folder(
    folder: &Path,
    wanted: &Path,
    text: &str,
    own: &[PathBuf],
) -> Result<(PathBuf, bool), Fault> {
    fs::create_dir_all(folder).map_err(|error| {
        Fault::new(format!("cannot create {}: {}", folder.display(), cause(&error)))
    })?;
    let is_copy = |path: &PathBuf| {
        path.extension() == wanted.extension()
            && !path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
            && !own.contains(path)
            && path.metadata().is_ok_and(|it| it.is_file() && it.len() == text.len() as u64)
            && fs::read(path).is_ok_and(|bytes| bytes == text.as_bytes())
    };
    let present = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    if let Some(copy) = present.filter(is_copy).min() {
        return Ok((copy, false));
    }
    let (mut path, mut number) = (wanted.to_owned(), 1);
    loop {
        let is_new = path.symlink_metadata().is_err() && create_file(&path, text.as_bytes())?;
        // Another import of the same file may just have made it.
        if is_new || is_copy(&path) {
            return Ok((path, is_new));
        }
        number += 1;
        // `_` sorts after `.`, so the newer file is the later layer.
        path = with_suffix(wanted, &format!("_{number}"));
    }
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
