//! The JSON Schema for editors and `v4l2-profile check` give the same verdicts.

use std::collections::BTreeSet;
use std::fs;
use std::process::Command;
use std::sync::LazyLock;

use serde_json::Value;

static SCHEMA: LazyLock<Value> = LazyLock::new(|| {
    serde_json::from_str(include_str!("../packaging/profile.schema.json")).unwrap()
});
static VALIDATOR: LazyLock<(boon::Schemas, boon::SchemaIndex)> = LazyLock::new(|| {
    let (mut compiler, mut schemas) = (boon::Compiler::new(), boon::Schemas::new());
    compiler.add_resource("urn:profile", SCHEMA.clone()).unwrap();
    let index = compiler.compile("urn:profile", &mut schemas).unwrap();
    (schemas, index)
});

const GOOD: &[&str] = &[
    "",
    "format = 1",
    "insist = true",
    "insist = ['gain', 'pan_absolute']",
    "captured.controls.a = { type = 'area', bounds = [{ width = 1, height = 1 }, '9x9'] }",
    "match = {}",
    "match.name = 'HD Pro Webcam C920'",
    "match.name = ['Brio*', 920]",
    "match.driver = ['uvcvideo', 'vivid']",
    "match.usb = ['046d:082d', '046D:0843', '1532:*']",
    "match.serial = ['A1B2C3D4', 1234]",
    "match.path = '*-usb-0:2:1.0'",
    "match.interface = [0, 255, '?']",
    "match.host = ['kiosk-??', 17]",
    "match.kind = ['capture', 's*']",
    "controls = { gain = 64, hue = -5, contrast = 'default', zoom_absolute = '25%' }",
    "controls = { 'Gain, Automatic' = false, 0x00980901 = 100, a_drivers_own = 1.0 }",
    "controls = { matrix = [[1, 2], [3, 4]], area = { width = 640, height = 480 } }",
    "controls.window = { left = 0, top = 0, width = 640, height = 480 }",
    "presets = { night = { gain = 200 }, 'late evening' = {} }",
    "video = { input = 'HDMI 0', pixel_format = 'MJPG', size = '1920x1080', fps = 29.97 }",
    "preset = 'night'\npresets.night = {}",
    "schedule = { '7:00' = 'none', '19:30:00' = 'none', 8pm = 'none' }",
    "schedule = { location = [-33.9, 18], sunrise = 'none', 'sunset-1h30m' = 'none' }",
    "captured = {}",
    "captured.device = { name = 'a', driver = 'b', usb = 'c', serial = 'd', path = 'e' }",
    "captured.device = { interface = 2, kind = 'subdev', node_name = 'a', product = 'b' }",
    "captured.controls.a = { type = 'integer', id = 0x00980900, label = 'A', min = -1, max = 9 }",
    "captured.controls.a = { type = 'u8', dims = [2], size = 1, step = 1, default = 0, value = 0 }",
    "captured.controls.a = { type = 'menu', menu = { 0 = 'Off' }, flags = ['inactive'] }",
];

const BAD: &[&str] = &[
    "gain = 1",
    "format = 0",
    "format = 2",
    "format = 'one'",
    "reapply = 'never'",
    "reapply = true",
    "alias = '2nd'",
    "alias = 'a/b'",
    "alias = 'a b'",
    "alias = ['left']",
    "controls.alias = 'left'",
    "missing = 'ignore'",
    "insist = 7",
    "insist = [['gain']]",
    "match = 'C920'",
    "match.product = 'C920'",
    "match.name = ''",
    "match.name = ' '",
    "match.name = []",
    "match.name = [['C920']]",
    "match.driver = 1",
    "match.usb = '046d'",
    "match.usb = ['046d:082d', '046d:082g']",
    "match.serial = true",
    "match.path = 2",
    "match.interface = -1",
    "match.interface = 256",
    "match.interface = 'first'",
    "match.host = { name = 'kiosk' }",
    "match.kind = 'camera'",
    "controls = 1",
    "controls = [{ gain = 1 }]",
    "controls.'--' = 1",
    "controls.reapply = 'always'",
    "controls.missing = 'skip'",
    "presets = 'night'",
    "presets.night = 200",
    "presets.none = {}",
    "presets.'' = {}",
    "presets.night.pan_reset = true",
    "preset = ''",
    "preset.night.gain = 1",
    "schedule = '07:00'",
    "schedule.'24:00' = 'none'",
    "schedule.7 = 'none'",
    "schedule.'07:00' = 1",
    "schedule.location = [91, 0]",
    "schedule.location = [51]",
    "video = 'MJPG'",
    "video.width = 1920",
    "captured = 1",
    "captured.camera = {}",
    "captured.device.name = 1",
    "captured.device.interface = 256",
    "captured.device.kind = 'camera'",
    "captured.controls.a = 1",
    "captured.controls.a = { min = 0 }",
    "captured.controls.a = { type = 'float' }",
    "captured.controls.a = { type = 'integer', unit = 'ms' }",
    "captured.controls.a = { type = 'integer', id = -1 }",
    "captured.controls.a = { type = 'integer', label = 1 }",
    "captured.controls.a = { type = 'integer', min = 'low' }",
    "captured.controls.a = { type = 'integer', max = 'high' }",
    "captured.controls.a = { type = 'integer', step = -1 }",
    "captured.controls.a = { type = 'integer', flags = ['shiny'] }",
    "captured.controls.a = { type = 'u8', dims = 2 }",
    "captured.controls.a = { type = 'u8', size = -1 }",
    "captured.controls.a = { type = 'menu', menu = { off = 'Off' } }",
];

/// Unusual spellings, which an editor marks and the parser takes.
const FORGIVEN: &[&str] = &[
    "[Controls]",
    "format = '1'",
    "reapply = ' On-Plug '",
    "match.NAME = 'C920'",
    "match.kind = 'Capture'",
    "match.interface = '02'",
];

/// Faults that a schema cannot express.
const BEYOND_THE_SCHEMA: &[&str] = &[
    "controls = { exposure_auto = 1, auto_exposure = 1 }",
    "controls.gain = 2026-01-01",
    "match.kind = 'x*'",
    "preset = 'night'",
    "schedule.sunset = 'none'",
];

#[derive(Debug, PartialEq)]
struct Accepted {
    schema: bool,
    parser: bool,
}

fn as_json(document: &str) -> Value {
    serde_json::to_value(document.parse::<toml::Table>().unwrap()).unwrap()
}

fn judge(document: &str) -> Accepted {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, document).unwrap();
    let mut check = Command::new(env!("CARGO_BIN_EXE_v4l2-profile"));
    let output = check.arg("check").arg(file.path()).output().unwrap();
    assert!(matches!(output.status.code(), Some(0 | 2)), "{document}: {output:?}");
    let (schemas, index) = &*VALIDATOR;
    let schema = schemas.validate(&as_json(document), *index).is_ok();
    Accepted { schema, parser: output.status.success() }
}

#[track_caller]
fn expect(documents: impl IntoIterator<Item: AsRef<str>>, verdict: Accepted) {
    let documents: Vec<_> = documents.into_iter().collect();
    assert!(!documents.is_empty());
    for document in documents.iter().map(AsRef::as_ref) {
        assert_eq!(judge(document), verdict, "{document}");
    }
}

fn examples() -> impl Iterator<Item = String> {
    let files = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/profiles")).unwrap();
    files.map(|file| fs::read_to_string(file.unwrap().path()).unwrap())
}

/// `template` with each word of the schema's `enum` at `pointer` in the place of `WORD`.
fn with_each_word(pointer: &str, template: &str) -> Vec<String> {
    let words = SCHEMA.pointer(pointer).unwrap()["enum"].as_array().unwrap();
    words.iter().map(|word| template.replace("WORD", word.as_str().unwrap())).collect()
}

#[test]
fn both_accept_the_examples() {
    expect(examples(), Accepted { schema: true, parser: true });
}

#[test]
fn both_accept_good_documents() {
    expect(GOOD, Accepted { schema: true, parser: true });
}

#[test]
fn both_refuse_bad_documents() {
    expect(BAD, Accepted { schema: false, parser: false });
}

#[test]
fn both_bound_the_length_of_a_pattern() {
    let name = |length| [format!("match.name = '{}'", "a".repeat(length))];
    expect(name(512), Accepted { schema: true, parser: true });
    expect(name(513), Accepted { schema: false, parser: false });
}

#[test]
fn the_parser_takes_every_word_that_the_schema_offers() {
    let entry = "/definitions/capturedControl/properties";
    for (pointer, template) in [
        ("/properties/reapply", "reapply = 'WORD'"),
        ("/properties/missing", "missing = 'WORD'"),
        ("/definitions/kind/anyOf/0", "match.kind = 'WORD'"),
        (&format!("{entry}/type"), "captured.controls.a = { type = 'WORD', size = 1 }"),
        (
            &format!("{entry}/flags/items"),
            "captured.controls.a = { type = 'u8', flags = ['WORD'] }",
        ),
    ] {
        expect(with_each_word(pointer, template), Accepted { schema: true, parser: true });
    }
}

#[test]
fn both_refuse_actions_as_settings() {
    let actions = with_each_word("/definitions/controls/propertyNames/not", "controls.WORD = 1");
    expect(actions, Accepted { schema: false, parser: false });
}

#[test]
fn only_the_parser_forgives_unusual_spellings() {
    expect(FORGIVEN, Accepted { schema: false, parser: true });
}

#[test]
fn only_the_parser_sees_some_faults() {
    expect(BEYOND_THE_SCHEMA, Accepted { schema: true, parser: false });
}

/// The parser lists its keys when it meets an unknown one, so a new key cannot pass unnoticed.
#[test]
fn both_know_the_same_keys() {
    for (table, pointer) in
        [("", ""), ("[match]", "/properties/match"), ("[video]", "/properties/video")]
    {
        let refusal = v4l2_profile::Profile::parse(&format!("{table}\nqqqqqqqq = 1")).unwrap_err();
        let refusal = refusal.to_string();
        let (_, choices) = refusal.split_once("the choices are ").unwrap();
        let words = choices.split([',', ' ', ')']).filter(|word| !["", "and"].contains(word));
        let described = SCHEMA.pointer(pointer).unwrap()["properties"].as_object().unwrap();
        let described: BTreeSet<_> = described.keys().map(String::as_str).collect();
        assert_eq!(words.collect::<BTreeSet<_>>(), described, "{table}");
    }
}
