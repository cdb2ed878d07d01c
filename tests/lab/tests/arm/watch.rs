//! The service's senses: stream starts and control events.

use std::io::Write;
use std::process::{Command, Stdio};

use crate::support::*;

const GAIN: &str = "0x00980913";

fn watch(camera: &Webcam, reapply: &str) -> Background {
    write("profiles/p.toml", &format!("reapply = '{reapply}'\n{UVC}[controls]\ngain = 50"));
    let service = Background::service("v4l2-profile watch --profile-dir profiles", "log");
    await_value(camera, "gain", 50);
    await_idle(service.0.id());
    service
}

fn gains_written(camera: &Webcam) -> Vec<String> {
    let log = camera.log();
    log.iter().filter_map(|line| Some(line.strip_prefix("SET_CUR gain ")?.into())).collect()
}

#[test]
fn a_value_that_a_stream_start_resets_is_restored() {
    let camera = fresh(Model::named("c922").set("stream_resets", vec!["gain"]));
    let _service = watch(&camera, "on-stream");
    for _ in 0..2 {
        camera.clear_log();
        let _stream = camera.stream();
        wait_until("a write after the stream start", || {
            let log = camera.log();
            log.iter().skip_while(|line| *line != "STREAM").any(|line| line == "SET_CUR gain 3200")
        });
        await_value(&camera, "gain", 50);
    }
}

#[test]
fn a_control_event_has_another_programs_write_undone() {
    let camera = fresh(c920());
    let service = watch(&camera, "always");
    let mut writer = Command::new(concat!(env!("OUT_DIR"), "/held-writer"));
    let mut writer = Background(writer.arg(camera.node()).stdin(Stdio::piped()).spawn().unwrap());
    writer.await_open();
    service.await_open();

    camera.clear_log();
    writeln!(writer.0.stdin.as_mut().unwrap(), "{GAIN} 2").unwrap();
    wait_until("two writes", || gains_written(&camera).len() >= 2);
    give_it_time();
    assert_eq!(gains_written(&camera), ["0200", "3200"]);
    assert_eq!(writer.0.try_wait().unwrap(), None, "the writer closed the node");
}
