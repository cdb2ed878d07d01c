//! `get`.

use super::CommandResult;
use super::args::Get;
use super::output::Output;
use crate::control::Literal;
use crate::device::Reading;
use crate::ops;
use crate::profile::Key;
use crate::store::Store;
use crate::text::{Fault, printable, quoted, shortened};

pub fn run(args: &Get, store: &Store) -> CommandResult {
    let key = |name: &String| {
        let fault = || Fault::new(format!("{} is not a control's name", quoted(&shortened(name))));
        Key::of_argument(name).ok_or_else(fault)
    };
    let keys: Vec<_> = args.names.iter().map(key).collect::<Result<_, _>>()?;
    let values = ops::get(&args.device.one(store)?, &keys)?;
    Ok(Output::of(values.readings.iter().filter_map(line).collect(), &values))
}

/// Without quotes, unless `set` would then read something else.
fn line(Reading { control, value }: &Reading) -> Option<String> {
    let value = value.as_ref()?;
    let means_value =
        |text: &String| control.convert(&Literal::from_argument(text)).as_ref() == Ok(value);
    let bare = control.literal(value).as_text().map(printable).filter(means_value);
    Some(bare.unwrap_or_else(|| control.spell(value)) + "\n")
}
