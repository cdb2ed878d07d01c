//! Which of the host's folders the guest sees.

use std::collections::BTreeSet;
use std::env;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::{Kernel, Options};

/// A folder of the host, and where the guest mounts an overlay on it.
pub struct Share {
    pub tag: String,
    pub host: PathBuf,
    pub guest: PathBuf,
}

/// The shares in mount order.
pub fn plan(options: &Options, kernel: &Kernel) -> Result<Vec<Share>> {
    let mut folders = BTreeSet::from(["/usr", "/etc"].map(PathBuf::from));
    folders.insert(env::current_dir()?);
    // The program may have been copied away from its source, and not every host has dpkg.
    let project = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");
    let optional = [project, "/var/lib/dpkg", "/var/lib/systemd"];
    folders.extend(optional.iter().flat_map(|path| Path::new(path).canonicalize()));
    folders.extend(program_folder(&env::current_exe()?));
    folders.extend(program_folder(Path::new(&options.command[0])));
    for folder in &options.share {
        let real = folder.canonicalize();
        folders.insert(real.with_context(|| format!("cannot share {}", folder.display()))?);
    }
    folders.remove(Path::new("/"));

    let outermost = folders
        .iter()
        .filter(|folder| !folder.ancestors().skip(1).any(|above| folders.contains(above)));
    let pairs = outermost
        .map(|folder| (folder.clone(), folder.clone()))
        .chain([(kernel.modules(), "/usr/lib/modules".into())]);
    let share = |(number, (host, guest))| Share { tag: format!("share{number}"), host, guest };
    Ok(pairs.enumerate().map(share).collect())
}

/// The folder of a program that is given as a path.
fn program_folder(program: &Path) -> Option<PathBuf> {
    let mut folder = program.parent()?.canonicalize().ok()?;
    // Cargo puts a test in `deps`, and the programs that it tests in the folder above.
    if folder.ends_with("deps") {
        folder.pop();
    }
    Some(folder)
}
