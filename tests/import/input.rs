//! Files as people save them, and files that are refused.

use super::*;

#[test]
fn every_format_reads_the_same_however_it_was_saved_or_pasted() {
    for entry in fs::read_dir(fixtures()).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let plain = fixture(&name);
        let each = |form: fn(&str) -> String| plain.lines().map(form).collect::<String>();
        let utf16 = format!("\u{feff}{plain}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        let clean = Imported::fixture(&name).profiles;
        for form in [
            utf16,
            format!("\u{feff}{}", plain.replace('\n', "\r\n")).into_bytes(),
            [b"# caf\xe9\n", plain.as_bytes()].concat(),
            format!("```text\n{}```\n", each(|line| format!("> > \t{line}  \n"))).into_bytes(),
            plain.replace(' ', "\u{a0}").into_bytes(),
            each(|line| format!("\x1b[1;32m{line}\x1b[0m\n")).into_bytes(),
        ] {
            assert_eq!(Imported::file(&name, &form).profiles, clean, "{name}");
        }
    }
}

#[test]
fn capitals_and_stray_spaces_do_not_matter() {
    for text in [
        "[ PRESET_1 ]\nGain : 5",
        "GAIN = \"5\"",
        "id{ 0X00980913 } ; chk{0:9:1:0} = val{ 5 }",
        "9963795 : GAIN : 5",
        "[CAM 1]\nV4L2CTL : Gain = 5",
        "V4L2-CTL --SET-CTRL GAIN=5",
        "GAIN 0X00980913 (INT) : MIN = 0 MAX = 9 VALUE = 5",
    ] {
        Imported::text(text).gives([toml! { controls = { gain = 5 } }]).warns(&[]);
    }
}

#[test]
fn a_name_in_an_unknown_encoding_is_not_guessed_in_silence() {
    let listing = b"Driver Info:\nCard type : Cam\xe9ra\ngain (int) : min=0 max=9 value=1";
    Imported::file("input", listing).warns(&["2: the accented letters"]);
    // In Windows-1252, this byte is a quotation mark.
    let message = refusal(b"sleep \x93\nv4l2-ctl -c gain=1");
    assert!(message.contains("input:1:") && message.contains("not UTF-8"), "{message}");
}

#[test]
fn what_holds_no_setting_is_refused() {
    for (contents, why) in [
        ("\n \n", "is empty"),
        ("Dear diary,\nthe gain (int) was nice: 12:30:45\n", "in no format"),
        ("[server]\nport=80\nvolume=3\n", "in no format"),
        ("[controls]\ngain = 1\n", "a profile already"),
        ("\x7fELF\0\0\0", "binary"),
        ("#V4L2/CTRL/0.0.2\n", "nothing to import"),
        ("v4l2-ctl --all\nv4l2-ctl -c pan_reset=1\n", "pan_reset is left out"),
    ] {
        let message = refusal(contents);
        assert!(message.contains(why), "{message}");
    }
}

#[test]
fn a_file_that_multiplies_itself_is_refused_in_few_words() {
    let numbered = |count, line: fn(u32) -> String| (0..count).map(line).collect::<String>();
    let set = "v4l2-ctl -c gain=1\n";
    for (contents, what) in [
        (format!("a=xx\n{}{set}", "a=$a$a\n".repeat(99)), "bytes of expanded commands"),
        (format!("f() {{ f; f; }}\nf\n{set}"), "levels of loops and calls"),
        (
            "for a in 1 2 3 4 5 6 7 8; do\n".repeat(12) + set + &"done\n".repeat(12),
            "bytes of expanded commands",
        ),
        (numbered(99, |n| format!("v4l2-ctl -d {n} -c gain=1\n")), "devices"),
        (numbered(2000, |n| format!("v4l2-ctl -c c{n}=1\n")), "controls"),
        ("RUN+=\"v4l2-ctl -c gain=1\"\n".repeat(2000), "rules"),
        (
            format!("for a in {}; do export {}; done; {set}", "1 ".repeat(999), "x".repeat(9999)),
            "bytes of expanded commands",
        ),
        ("[cam a]\nv4l2ctl: gain=1\n".repeat(2000), "sections"),
        ("```toml\n[captured]\n```\n".repeat(99), "devices"),
        (numbered(99, |n| format!("f{n}() {{ v4l2-ctl -c gain={n}; }}\n")), "presets"),
        ("if a; then\n".repeat(99) + set + &"fi\n".repeat(99), "levels of loops and calls"),
        (numbered(99, |n| format!("[preset_{n}]\ngain=1\n")), "presets"),
        (numbered(99, |n| format!("m{n} (menu) : min=0 max=999 value=0\n")), "menu items"),
        (numbered(99, |n| format!("a{n} (u8) : min=0 max=9 dims=[9999]\n")), "elements"),
    ] {
        let message = refusal(contents);
        assert!(message.contains(&format!("more {what} than the limit")), "{message}");
        assert_eq!(message.lines().count(), 1);
    }
}
