//! `snapshot`.

use serde_json::json;

use super::output::{Output, PLAIN, styled};
use super::{CommandResult, args};
use crate::ops;
use crate::store::Store;
use crate::text::{count, is_stdout, replace_file};

pub fn run(args: &args::Snapshot, store: &Store) -> CommandResult {
    let recorded = ops::snapshot(&args.device.one(store)?)?;
    let Some(path) = args.output.as_ref().filter(|path| !is_stdout(path)) else {
        return Ok(Output::of(recorded.text.clone(), &recorded));
    };
    replace_file(path, recorded.text.as_bytes())?;
    let controls = recorded.snapshot.readings.iter().filter(|it| !it.control.id.is_video());
    let (controls, name) = (count(controls.count(), "control"), &recorded.name);
    let line = styled(PLAIN, format_args!("recorded {controls} of {name} in {}", path.display()));
    let mut output = Output::of(line + "\n", &recorded);
    output.json.insert("file".into(), json!(path.to_string_lossy()));
    Ok(output)
}
