//! What many installed profiles cost, on the host's own processor.

use super::{median_milliseconds, peak_memory, report, timed, write};

const SNAPSHOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../profiles/c920-snapshot.toml");
const DESK: &str = include_str!("../../../../../profiles/c920-desk.toml");

pub fn measure(program: &str) {
    let [(one, _), (thousand, memory), (many, more_memory)] = [1, 1_000, 10_000].map(|count| {
        std::fs::create_dir(count.to_string()).expect("a new folder");
        // Each is for another unit of the same model, and the last for the one in the snapshot.
        for number in 1..=count {
            let serial = if number == count { "A1B2C3D4".into() } else { format!("{number:08}") };
            write(
                &format!("{count}/{number}.toml"),
                &DESK.replace("[match]", &format!("[match]\nserial = '{serial}'")),
            );
        }
        let line = format!("'{program}' diff --profile-dir {count} --against '{SNAPSHOT}'");
        (median_milliseconds(21, || timed(&line, &[1])), peak_memory(&line, &[1]))
    });
    let added = thousand - one;
    report(
        "1,000 profiles against one",
        &format!("{added:.0} ms more"),
        "under 50 ms",
        added < 50.0,
    );
    let (time, space) = (many / thousand, f64::from(more_memory) / f64::from(memory));
    report(
        "10,000 profiles against 1,000",
        &format!(
            "{time:.1} times the time ({many:.0} ms), {space:.1} times the memory ({more_memory} KiB)"
        ),
        "at most 12 times each",
        time <= 12.0 && space <= 12.0,
    );
}
