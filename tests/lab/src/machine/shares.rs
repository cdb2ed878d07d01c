//! Which of the host's folders the guest sees.

use std::collections::BTreeSet;
use std::env;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::{Kernel, Options};

const SYSTEM: [&str; 4] = ["usr", "etc", "var/lib/dpkg", "var/lib/systemd"];

/// A folder of the host, and where the guest mounts an overlay on it.
pub struct Share {
    pub tag: String,
    pub host: PathBuf,
    pub guest: PathBuf,
}

/// The shares in mount order.
pub fn plan(options: &Options, kernel: &Kernel) -> Result<Vec<Share>> {
    let root = options.arch.root()?;
    // Not every host has dpkg.
    let system = SYSTEM.iter().map(|path| (root.join(path), Path::new("/").join(path)));
    let system: Vec<_> = system.filter(|(host, _)| host.exists()).collect();

    let mut folders = BTreeSet::from([env::current_dir()?]);
    // The program may have been copied away from its source.
    folders.extend(Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../..")).canonicalize());
    folders.extend(program_folder(&options.arch.lab()?));
    folders.extend(program_folder(Path::new(&options.command[0])));
    for folder in &options.share {
        let real = folder.canonicalize();
        folders.insert(real.with_context(|| format!("cannot share {}", folder.display()))?);
    }
    folders.remove(Path::new("/"));

    let is_in_system = |folder: &Path| {
        system.iter().any(|(host, guest)| folder.starts_with(host) && host == guest)
    };
    let outermost = folders.iter().filter(|folder| {
        !is_in_system(folder) && !folder.ancestors().skip(1).any(|above| folders.contains(above))
    });
    let mut pairs: Vec<_> = outermost.map(|folder| (folder.clone(), folder.clone())).collect();
    pairs.extend(system);
    pairs.push((kernel.modules(), "/usr/lib/modules".into()));
    // A folder is mounted before those inside it.
    pairs.sort_by(|(_, one), (_, other)| one.cmp(other));
    let share = |(number, (host, guest))| Share { tag: format!("share{number}"), host, guest };
    Ok(pairs.into_iter().enumerate().map(share).collect())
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
