//! Bounds on what a file or a driver may ask of us. `docs/limits.md` states them for users.

pub const FILE_BYTES: usize = 4 << 20;
/// Lines plus commas: a count that bounds the work of any parser before it runs.
pub const FILE_ITEMS: usize = 200_000;
/// Each costs the TOML parser memory.
pub const PROFILE_TOKENS: usize = 500_000;
pub const PRESETS: usize = 256;
pub const SCHEDULE_ENTRIES: usize = 100;
pub const INSIST_NAMES: usize = 64;
pub const ALIAS_BYTES: usize = 64;
pub const NESTING: usize = 16;
pub const PROFILE_FILES: usize = 20_000;
pub const PROFILE_BYTES: usize = 16 << 20;
pub const FAULTS_SHOWN: usize = 50;

/// These three count all installed files of vendor definitions together.
pub const VENDOR_FILES: usize = 256;
pub const VENDOR_BYTES: usize = 512 << 10;
pub const VENDOR_DEFINITIONS: usize = 1_024;
/// USB ids, or menu items, of one definition.
pub const VENDOR_LIST_ITEMS: usize = 256;
/// Sent for one menu item.
pub const VENDOR_PAYLOADS: usize = 16;
/// A name or a label.
pub const VENDOR_TEXT_BYTES: usize = 64;

pub const ARRAY_ELEMENTS: usize = 65_536;
pub const SNAPSHOT_ELEMENTS: usize = 500_000;
pub const PAYLOAD_BYTES: usize = 1 << 20;
pub const CONTROLS: usize = 4_096;
/// Also bounds the inputs, formats, sizes and rates that a device lists.
pub const MENU_ITEMS: u32 = 1_024;

/// One JPEG from a streamer.
#[cfg(feature = "session")]
pub const PICTURE_BYTES: usize = 8 << 20;
/// The width or the height of a JPEG that is decoded.
#[cfg(feature = "session")]
pub const PICTURE_SIDE: usize = 8_192;

/// Devices in one imported file, and presets of one device.
pub const IMPORT_PROFILES: usize = 64;
/// Controls in one table, where an imported file is no listing.
pub const IMPORT_SETTINGS: usize = 1_024;
/// udev rules that run a camera tool, and crowsnest sections that set controls.
pub const IMPORT_RULES: usize = 1_024;
pub const IMPORT_MENU_ITEMS: usize = 50_000;
pub const IMPORT_NAME_BYTES: usize = 48;
pub const IMPORT_LINE_BYTES: usize = 2_048;
/// A script with its variables, loops and functions expanded.
pub const IMPORT_SCRIPT_BYTES: usize = 8 << 20;
pub const IMPORT_NOTES: usize = 200;
