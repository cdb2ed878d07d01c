//! The time of the two programs that the udev rule runs at a plug.
//!
//! They are run directly, since udev's own time varies by more than theirs.

use lab::{Model, sh};

use super::{median_milliseconds, report, timed, write};

const DESK: &str = include_str!("../../../../../profiles/c920-desk.toml");
const PROFILES: &str = "/etc/v4l2-profile/profiles";

pub fn measure() {
    let _camera = Model::named("c920").plug(0);
    sh(&format!("mkdir -p {PROFILES}"));
    for (count, named) in [(1, 1), (1_000, 1), (1_000, 1_000)] {
        // The first is for the camera, and the others for other units of its model.
        for number in 0..count {
            let serial = if number == 0 { "A1B2C3D4".into() } else { format!("{number:08}") };
            let alias = if number < named { format!("alias = 'cam{number}'") } else { "".into() };
            let head = format!("{alias}\n[match]\nserial = '{serial}'");
            write(&format!("{PROFILES}/{number}.toml"), &DESK.replace("[match]", &head));
        }
        assert_eq!(sh("v4l2-profile link /dev/video0"), "cam0\n");
        let [link, apply] = ["link", "trigger plug"].map(|command| {
            median_milliseconds(11, || timed(&format!("v4l2-profile {command} /dev/video0"), &[0]))
        });
        report(
            &format!("the rule at a plug, profiles {count}, aliases {named}"),
            &format!("{apply:.0} ms to apply, and {link:.0} ms for the alias"),
            "the alias adds at most half",
            link <= apply / 2.0,
        );
    }
    sh(&format!("rm -r {PROFILES}"));
}
