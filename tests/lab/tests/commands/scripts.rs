//! What scripts and monitoring use.

use crate::support::*;

#[test]
fn get_prints_what_set_takes_and_relative_values_stop_at_the_end() {
    let camera = fresh(c920());
    let list: serde_json::Value = serde_json::from_str(&run(0, "list --json").0).unwrap();
    let (_twin, port) = (c920().plug(1), list["devices"][0]["path"].as_str().unwrap());
    let on = |status, line: &str| run(status, &format!("{line} -d {port}"));
    on(0, "set auto_exposure=manual gain=250 focus_automatic_continuous=off");
    on(0, "set gain+=10,brightness-=25% focus_absolute+=1");
    let held = ["auto_exposure", "gain", "brightness", "focus"].map(|name| camera.value(name));
    assert_eq!(held, [1, 255, 64, 5]);
    assert_eq!(
        on(0, "get gain auto_exposure white_balance_automatic").0,
        "255\nManual Mode\ntrue\n"
    );
    on(0, "set gain-=9999");
    assert_eq!(camera.value("gain"), 0);
    on(2, "get gain gian").says("did you mean gain?").omits("0\n");
    on(2, "set auto_exposure+=1").says("is not a number");
    on(2, "set power_line_frequency=x");
    profile("auto_exposure = 'manual'");
    on(2, "apply p.toml").says("auto_exposure cannot be");

    run(0, &format!("snapshot -d {port} -o first.toml"));
    sh(&format!("echo '# mine' >both && v4l2-profile snapshot -d {port} -o /dev/stdout >>both"));
    assert_eq!(read("both"), format!("# mine\n{}", read("first.toml")));
}
