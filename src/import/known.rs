//! What is known about a control from its name, where a file does not describe it.

use crate::control::{Control, Id, Kind, Literal, MenuItem, Range, names, vendor};
use crate::text::{quoted, shortened};

/// Menus whose labels the kernel fixes, by index, between bars.
const MENUS: &[(&str, &str)] = &[
    ("auto_exposure", "Auto Mode|Manual Mode|Shutter Priority Mode|Aperture Priority Mode"),
    ("auto_focus_range", "Auto|Normal|Macro|Infinity"),
    ("camera_orientation", "Front|Back|External"),
    (
        "color_effects",
        "None|Black & White|Sepia|Negative|Emboss|Sketch|Sky Blue|Grass Green|Skin Whiten|Vivid|\
         Aqua|Art Freeze|Silhouette|Solarization|Antique|Set Cb/Cr",
    ),
    ("exposure_metering_mode", "Average|Center Weighted|Spot|Matrix"),
    ("h264_level", "1|1b|1.1|1.2|1.3|2|2.1|2.2|3|3.1|3.2|4|4.1|4.2|5|5.1"),
    ("iso_sensitivity_auto", "Manual|Auto"),
    ("power_line_frequency", "Disabled|50 Hz|60 Hz|Auto"),
    (
        "scene_mode",
        "None|Backlight|Beach/Snow|Candle Light|Dusk/Dawn|Fall Colors|Fireworks|Landscape|Night|\
         Party/Indoor|Portrait|Sports|Sunset|Text",
    ),
    (
        "white_balance_auto_preset",
        "Manual|Auto|Incandescent|Fluorescent|Fluorescent H|Horizon|Daylight|Flash|Cloudy|Shade",
    ),
];

const INTEGER_MENUS: &[&str] = &["auto_exposure_bias", "iso_sensitivity", "link_frequency"];

const SWITCHES: &str = "brightness_automatic chroma_agc color_killer \
    exposure_dynamic_framerate focus_automatic_continuous gain_automatic horizontal_flip \
    hue_automatic mute privacy vertical_flip white_balance_automatic";

const READ_ONLY: &str = "auto_focus_status camera_orientation camera_sensor_rotation faults \
    min_number_of_capture_buffers min_number_of_output_buffers pixel_rate power_present \
    ready_to_strobe strobe_status unit_cell_size";

/// The video standards that drivers list, with their bits in hexadecimal.
const STANDARDS: &str = "NTSC=b000 NTSC-M=1000 NTSC-M-JP=2000 NTSC-M-KR=8000 NTSC-443=4000 PAL=ff \
    PAL-BG=7 PAL-H=8 PAL-I=10 PAL-DK=e0 PAL-M=100 PAL-N=200 PAL-Nc=400 PAL-60=800 SECAM=ff0000 \
    SECAM-B=10000 SECAM-G=40000 SECAM-H=80000 SECAM-DK=320000 SECAM-L=400000 SECAM-Lc=800000";

/// `standard`, for a device that may have any.
pub fn standard() -> Control {
    let item = |(label, bits): (&str, &str)| {
        Some(MenuItem { index: u32::from_str_radix(bits, 16).ok()?, label: label.into() })
    };
    let items = STANDARDS.split(' ').filter_map(|pair| item(pair.split_once('=')?));
    Control::with_menu(Id::STANDARD, "standard", items.collect())
}

/// The items that the specification gives the menu of this name; none if it is no such menu.
pub fn menu(name: &str) -> Vec<MenuItem> {
    let menus = MENUS.iter().filter(|(menu, _)| *menu == name);
    let labels = menus.flat_map(|(_, labels)| labels.split('|'));
    labels.zip(0..).map(|(label, index)| MenuItem { index, label: label.into() }).collect()
}

/// Also knows vendors' own, such as the "Pan (relative)" and "Pan/tilt Reset" of uvcdynctrl.
pub fn is_action(name: &str) -> bool {
    names::known_id(name).is_some_and(Id::is_action)
        || name.ends_with("_relative")
        || name.ends_with("_reset")
}

pub fn why_not_state(name: &str) -> Option<&'static str> {
    let read_only = READ_ONLY.split(' ').any(|it| it == name).then_some("read-only");
    is_action(name).then_some("an action").or(read_only)
}

fn control(name: &str) -> Option<Control> {
    let id = names::known_id(name).unwrap_or(Id(Id::UNNUMBERED_CLASS));
    match menu(name) {
        _ if SWITCHES.split(' ').any(|it| it == name) => {
            Some(Control::new(id, name, Kind::Boolean, Range::new(0, 1, 1)))
        }
        menu if menu.is_empty() => vendor::with_id(id).next().map(vendor::Definition::control),
        menu => Some(Control::with_menu(id, name, menu)),
    }
}

/// A value for a profile.
#[derive(Clone, Debug, PartialEq)]
pub struct Spelled {
    pub toml: String,
    /// The number that the device would hold, where that is known.
    pub number: Option<i64>,
}

/// `literal` in the spelling that a profile uses. As in a profile, text is a label before it is a number.
pub fn spell(name: &str, literal: &Literal) -> Result<Spelled, String> {
    let refusal = || format!("it cannot be {}", shortened(&literal.to_string()));
    if let Some(control) = control(name) {
        let literal = by_loose_label(&control, literal).unwrap_or_else(|| literal.clone());
        match control.interpret(&literal) {
            Ok((value, _)) => {
                return Ok(Spelled { toml: control.spell(&value), number: value.as_int() });
            }
            // The table defines a vendor control completely, but a driver may extend a menu.
            Err(_) if control.id.class() == Id::VENDOR_CLASS => return Err(refusal()),
            Err(_) => {}
        }
    }
    let is_standard = names::known_id(name).is_some();
    let may_be_label = !is_standard || INTEGER_MENUS.contains(&name);
    match (literal, literal.as_int()) {
        (Literal::Text(text), number) if may_be_label || number.is_none() => {
            Ok(Spelled { toml: quoted(text), number: None })
        }
        (_, Some(number)) => Ok(Spelled { toml: number.to_string(), number: Some(number) }),
        (Literal::Word(word), _) if !is_standard && !word.is_empty() => {
            Ok(Spelled { toml: quoted(word), number: None })
        }
        _ => Err(refusal()),
    }
}

/// cameractrls drops all punctuation from a label: level "4.1" is its `41`.
fn by_loose_label(control: &Control, literal: &Literal) -> Option<Literal> {
    let Literal::Text(label) = literal else { return None };
    let without_punctuation = |text: &str| names::normalize(text).replace('_', "");
    let wanted = without_punctuation(label);
    let item = control.menu.iter().find(|item| without_punctuation(&item.label) == wanted)?;
    Some(Literal::Int(item.index.into()))
}
