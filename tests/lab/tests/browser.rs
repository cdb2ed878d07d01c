//! The page in real Chromium. This test runs outside the guest, and its script boots one.

#[test]
fn a_person_names_tunes_and_saves_a_camera_in_a_browser() {
    let story = concat!(env!("CARGO_MANIFEST_DIR"), "/../browser/story.js");
    assert!(std::process::Command::new("node").arg(story).status().unwrap().success());
}
