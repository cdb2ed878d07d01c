//! Chooses a release of Debian's kernel from the package lists.
//!
//! Debian signs an image some time after it has built it, and removes the parts of older releases
//! one by one. So a package such as `linux-image-amd64` may point to a release that is not whole.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, bail};

/// What the lab needs of a kernel.
pub struct Wanted<'a> {
    /// Such as `6.12`, or `None` for any.
    pub series: Option<&'a str>,
    pub arch: &'a str,
    /// Building modules takes the headers and the source too.
    pub builds_modules: bool,
}

/// A release of which every wanted part can be downloaded.
#[derive(Debug)]
pub struct Release {
    /// As `uname -r` prints it.
    pub name: String,
    pub packages: BTreeSet<String>,
}

/// The newest whole release in `lists`, which is the output of `apt-cache dumpavail`.
pub fn choose(lists: &str, wanted: &Wanted) -> Result<Release> {
    let archive = Archive::parse(lists);
    let mut causes = Vec::new();
    for version in archive.versions(wanted) {
        let name = format!("{version}-{}", wanted.arch);
        match archive.parts(version, wanted) {
            Ok(packages) => return Ok(Release { name, packages: packages.into_iter().collect() }),
            Err(Missing(package)) => causes.push(format!("  {name} lacks {package}")),
        }
    }
    let series = wanted.series.map(|series| format!(" {series}")).unwrap_or_default();
    let kernel = format!("Linux{series} for {}", wanted.arch);
    if causes.is_empty() {
        bail!("Debian's package lists have no {kernel}");
    }
    bail!(
        "no release of {kernel} is whole in Debian's package lists; \
         if Debian is between two uploads, try again later\n{}",
        causes.join("\n")
    )
}

struct Archive<'a>(BTreeMap<&'a str, Package<'a>>);

struct Package<'a> {
    version: &'a str,
    depends: &'a str,
}

/// A package that the archive does not have, or not in the version that another asks for.
struct Missing(String);

type Parts = Result<Vec<String>, Missing>;

impl<'a> Archive<'a> {
    fn parse(lists: &'a str) -> Self {
        let packages = lists.split("\n\n").filter_map(|paragraph| {
            let field = |name| paragraph.lines().find_map(|line| line.strip_prefix(name));
            let name = field("Package: ").filter(|name| name.starts_with("linux-"))?;
            let depends = field("Depends: ").unwrap_or_default();
            Some((name, Package { version: field("Version: ")?, depends }))
        });
        Self(packages.collect())
    }

    /// Such as `6.1.0-59` and `6.12.122+deb12`, newest first.
    fn versions(&self, wanted: &Wanted) -> Vec<&'a str> {
        let versions = self.0.keys().filter_map(|package| {
            let package = package.strip_suffix("-unsigned").unwrap_or(package);
            let package = package.strip_suffix(wanted.arch)?.strip_suffix('-')?;
            let version = &package[package.find(|c: char| c.is_ascii_digit())?..];
            // Not `6.12`, which only points to a release, nor a flavour such as `6.1.0-59-cloud`.
            let is_release =
                version.contains(['+', '-']) && version.ends_with(|c: char| c.is_ascii_digit());
            let is_wanted = wanted.series.is_none_or(|series| series == series_of(version));
            (is_release && is_wanted).then_some(version)
        });
        let mut versions: Vec<_> = versions.collect::<BTreeSet<_>>().into_iter().collect();
        versions.sort_by_key(|version| version.split('+').map(numbers).collect::<Vec<_>>());
        versions.reverse();
        versions
    }

    fn parts(&self, version: &str, wanted: &Wanted) -> Parts {
        let release = format!("{version}-{}", wanted.arch);
        let all = |packages: &[String]| -> Parts {
            let parts = packages.iter().map(|package| self.with_dependencies(package, version));
            Ok(parts.collect::<Result<Vec<_>, _>>()?.concat())
        };
        let mut parts = first_whole([
            all(&[format!("linux-image-{release}")]),
            all(&[format!("linux-image-{release}-unsigned")]),
            // From Linux 6.19 the image and the modules are packages of their own.
            all(&[format!("linux-binary-unsigned-{release}"), format!("linux-modules-{release}")]),
        ])?;
        if wanted.builds_modules {
            // Debian keeps only the latest source of a series, whose drivers suit its other releases.
            let source = format!("linux-source-{}", series_of(version));
            parts.extend(all(&[format!("linux-headers-{release}"), source])?);
        }
        Ok(parts)
    }

    /// `dependency` is a name, perhaps with a version: `linux-kbuild-6.1 (>= 6.1.195-1)`.
    /// Its own dependencies count as far as they are parts of the kernel `version`.
    fn with_dependencies(&self, dependency: &str, version: &str) -> Parts {
        let (name, bound) = dependency.split_once(' ').unwrap_or((dependency, ""));
        let exact = bound.strip_prefix("(= ").and_then(|bound| bound.strip_suffix(')'));
        let package = self.0.get(name).filter(|found| exact.is_none_or(|v| v == found.version));
        let package = package.ok_or_else(|| Missing(dependency.to_owned()))?;

        let is_part = |entry: &&str| {
            let name = entry.split(' ').next().unwrap_or_default();
            name.contains(version) || name.starts_with("linux-kbuild-")
        };
        let mut parts = vec![name.to_owned()];
        for entry in package.depends.split(", ").filter(is_part) {
            let alternatives = entry.split(" | ").map(|one| self.with_dependencies(one, version));
            parts.extend(first_whole(alternatives)?);
        }
        Ok(parts)
    }
}

/// The first alternative that is whole, or else what the first one lacks.
fn first_whole(alternatives: impl IntoIterator<Item = Parts>) -> Parts {
    alternatives.into_iter().min_by_key(Result::is_err).expect("there is an alternative")
}

fn numbers(text: &str) -> Vec<u32> {
    text.split(|c: char| !c.is_ascii_digit()).filter_map(|number| number.parse().ok()).collect()
}

fn series_of(version: &str) -> String {
    version.split(['.', '+', '-']).take(2).collect::<Vec<_>>().join(".")
}

#[cfg(test)]
mod tests;
