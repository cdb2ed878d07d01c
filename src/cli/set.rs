//! `set`, `reset` and `restore`: the commands that write values which no installed profile has.

use super::args::{Reset, Restore, Set};
use super::{CommandResult, runs};
use crate::control::Literal;
use crate::ops::{self, Assignment, Operator};
use crate::profile::Key;
use crate::reconcile::Writes;
use crate::store::Store;
use crate::text::{Fault, Faults, quoted, shortened};

pub fn run(args: &Set, store: &Store) -> CommandResult {
    let (assignments, options) =
        (assignments(&args.pairs)?, args.write.options(Writes::AllAndActions));
    Ok(runs::output(&ops::set(store, &args.device.one(store)?, &assignments, options).into()))
}

pub fn reset(args: &Reset, store: &Store) -> CommandResult {
    let options = args.write.options(Writes::WholeState);
    Ok(runs::output(&ops::reset(store, &args.device.one(store)?, options).into()))
}

pub fn restore(args: &Restore, store: &Store) -> CommandResult {
    let (named, options) = (args.device.named(store)?, args.write.options(Writes::All));
    Ok(runs::output(&ops::restore(&args.file, named, args.ignore_match, options)?))
}

fn assignments(arguments: &[String]) -> Result<Vec<Assignment>, Faults> {
    let (mut all, mut faults) = (Vec::<Assignment>::new(), Faults::default());
    for pair in arguments.iter().flat_map(|argument| pairs(argument)) {
        let assignment = match assignment(pair) {
            None => Err(Fault::new(format!("{} is not NAME=VALUE", quoted(&shortened(pair))))
                .help("put a value with spaces in quotes, as in  auto_exposure=\"Manual Mode\"")),
            Some(Assignment { key, .. }) if all.iter().any(|it| it.key.usual() == key.usual()) => {
                Err(Fault::new(format!("{key} is given twice")).help("keep one of the two"))
            }
            Some(assignment) => Ok(assignment),
        };
        all.extend(faults.keep(assignment));
    }
    faults.or(all)
}

fn assignment(pair: &str) -> Option<Assignment> {
    let (name, value) = pair.split_once('=')?;
    let operator = match name.chars().last()? {
        '+' => Operator::Add,
        '-' => Operator::Subtract,
        _ => Operator::Set,
    };
    Some(Assignment {
        key: Key::of_argument(name)?,
        operator,
        value: Literal::from_argument(value),
    })
}

/// Splits at the commas between pairs, and not at those within a name, a value or brackets.
fn pairs(argument: &str) -> Vec<&str> {
    let argument = argument.trim_end_matches(',');
    let (mut pairs, mut start, mut depth, mut is_quoted) = (Vec::new(), 0, 0, false);
    for (at, c) in argument.char_indices() {
        match c {
            '"' => is_quoted = !is_quoted,
            '[' | '{' if !is_quoted => depth += 1,
            ']' | '}' if !is_quoted => depth -= 1,
            ',' if depth <= 0
                && !is_quoted
                && argument[start..at].contains('=')
                && argument[at..].contains('=') =>
            {
                pairs.push(&argument[start..at]);
                start = at + 1;
            }
            _ => {}
        }
    }
    pairs.push(&argument[start..]);
    pairs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commas_separate_pairs_and_nothing_else() {
        assert_eq!(pairs("a=1,b=2, c=3,"), ["a=1", "b=2", " c=3"]);
        assert_eq!(
            pairs("Focus, Absolute=5,Zoom, Absolute=100"),
            ["Focus, Absolute=5", "Zoom, Absolute=100"]
        );
        assert_eq!(
            pairs("a={width=1,height=2},b=[1,2],c=\"x,y=z\""),
            ["a={width=1,height=2}", "b=[1,2]", "c=\"x,y=z\""]
        );
        assert_eq!(pairs("name=Hello, world"), ["name=Hello, world"]);
    }
}
