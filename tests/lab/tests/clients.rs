//! The frames that real programs get from a camera that resets at each stream start.

#[path = "support/mod.rs"]
mod support;

use support::*;

const FRAME_BYTES: usize = 64 * 48 * 2;
const WANTED: u8 = 40;

/// Runs `line`, which must end well, beside the service.
fn beside_the_service(line: &str) -> Said {
    let _camera = fresh(Model::named("c922").set("stream_resets", vec!["brightness"]));
    run(0, &format!("set brightness={WANTED} auto_exposure=1 exposure_time_absolute=99"));
    run(0, "save");
    let _service = Background::start("v4l2-profile watch", "log");
    wait_until("the service", || read("log").contains("service start"));
    let said = exits(0, line);
    Said(read("log")).omits("failed");
    said
}

/// The first byte of a YUYV frame is the brightness that acted on it.
#[track_caller]
fn assert_right_but_for_one(program: &str, frames: &[u8]) {
    let wrong = frames.iter().filter(|&&frame| frame != WANTED).count();
    println!("{program}: {wrong} wrong of {}", frames.len());
    assert!(frames.len() >= 10 && frames[1..].iter().all(|&frame| frame == WANTED), "{frames:?}");
}

fn recorded() -> Vec<u8> {
    std::fs::read("frames").unwrap().chunks(FRAME_BYTES).map(|frame| frame[0]).collect()
}

#[test]
fn ffmpeg() {
    beside_the_service(
        "ffmpeg -nostdin -f v4l2 -input_format yuyv422 -video_size 64x48 -i /dev/video0 \
            -frames:v 10 -c copy -f rawvideo frames",
    );
    assert_right_but_for_one("ffmpeg", &recorded());
}

#[test]
fn gstreamer() {
    beside_the_service(
        "gst-launch-1.0 v4l2src num-buffers=10 ! video/x-raw,format=YUY2,width=64 ! filesink location=frames",
    );
    assert_right_but_for_one("GStreamer", &recorded());
}

/// It restarts the stream on the same handle for each change of size or rate.
#[test]
fn opencv() {
    let script = "import cv2
camera = cv2.VideoCapture(0, cv2.CAP_V4L2)
camera.set(cv2.CAP_PROP_CONVERT_RGB, 0)
for width, height in [(64, 48), (96, 72)] * 4:
    camera.set(cv2.CAP_PROP_FRAME_WIDTH, width)
    camera.set(cv2.CAP_PROP_FRAME_HEIGHT, height)
    print('frames', *(camera.read()[1].flat[0] for _ in range(10)))";
    let said = beside_the_service(&format!("/usr/bin/python3 -c \"{script}\"")).0;
    let streams: Vec<_> = said.lines().filter_map(|line| line.strip_prefix("frames ")).collect();
    assert_eq!(streams.len(), 8, "{said}");
    for stream in streams {
        let frames: Vec<u8> = stream.split(' ').map(|frame| frame.parse().unwrap()).collect();
        assert_right_but_for_one("OpenCV", &frames);
    }
}

/// In the lab, only a colour stream offers frames of two bytes a pixel.
#[test]
fn ffmpeg_and_opencv_get_the_colour_picture_through_an_alias() {
    const LINK: &str = "/dev/v4l/by-alias/cam";
    clean_slate();
    let _rule = Rule::install();
    write(&format!("{ETC}/a.toml"), &format!("alias = 'cam'\n{UVC}"));
    for name in ["infrared-first", "infrared-stream-first"] {
        let _camera = Model::named(name).plug(0);
        let copy = "-frames:v 1 -c copy -f rawvideo -y frames";
        exits(0, &format!("ffmpeg -nostdin -f v4l2 -video_size 64x48 -i {LINK} {copy}"))
            .says("yuyv422");
        assert_eq!(std::fs::read("frames").unwrap().len(), FRAME_BYTES);
        let script = format!(
            "import cv2
camera = cv2.VideoCapture('{LINK}', cv2.CAP_V4L2)
print(camera.read()[0], int(camera.get(cv2.CAP_PROP_FOURCC)).to_bytes(4, 'little'))"
        );
        exits(0, &format!("/usr/bin/python3 -c \"{script}\"")).says("True b'YUYV'");
    }
}
