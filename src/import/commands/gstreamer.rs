//! The `extra-controls` of each `v4l2src` in a pipeline of `gst-launch-1.0`.

use super::{Invocation, Tool, Word, items};

pub fn invocations(arguments: &[Word]) -> Vec<Invocation> {
    let mut cameras: Vec<Vec<Word>> = Vec::new();
    // An element is followed by its properties.
    for element in arguments.chunk_by(|_, next| next.text.contains('=')) {
        let is_camera = element[0].text.eq_ignore_ascii_case("v4l2src");
        cameras.extend(is_camera.then(Vec::new));
        for Word { line, text } in element {
            let (property, value) = text.split_once('=').unwrap_or_default();
            let value = value.trim_matches(['"', '\'', ';', ' ']);
            let value = value.replace("(int)", "").replace("(boolean)", "");
            let options = match &*property.to_ascii_lowercase().replace('_', "-") {
                "device" if is_camera => vec![format!("--device={value}")],
                // A structure begins with a name that means nothing.
                "extra-controls" if is_camera => {
                    items(&value).skip(1).map(|field| format!("--controls={field}")).collect()
                }
                // An encoder's. No tool has this option, so it is reported.
                "extra-controls" => vec![format!("--extra-controls={value}")],
                _ => continue,
            };
            let Some(camera) = cameras.last_mut() else { continue };
            camera.extend(options.into_iter().map(|text| Word { line: *line, text }));
        }
    }
    cameras.iter().map(|options| Invocation::parse(Tool::GStreamer, options)).collect()
}
