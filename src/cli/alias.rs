//! `alias`.

use super::CommandResult;
use super::args::Alias;
use super::output::{Output, PLAIN, styled};
use crate::ops::{self, Named};
use crate::store::{Store, Tie};

pub fn run(args: &Alias, store: &Store) -> CommandResult {
    let camera = args.device.one(store)?;
    let tie = if args.port { Tie::Port } else { Tie::Camera };
    let named = match &args.name {
        Some(name) => ops::alias(store, &camera, name, tie)?,
        None => ops::remove_alias(store, &camera)?,
    };
    let Named { file, link, .. } = &named;
    let mut lines = vec![match (&args.name, file) {
        (Some(name), Some(file)) => format!("{camera} has the alias {name}, in {}", file.display()),
        (None, Some(file)) => format!("removed the alias of {camera} from {}", file.display()),
        (_, None) => format!("{camera} has no alias in a profile that you saved"),
    }];
    lines.extend(link.iter().map(|link| format!("its link is {}", link.display())));
    Ok(Output::of(lines.iter().map(|line| styled(PLAIN, line) + "\n").collect(), &named))
}
