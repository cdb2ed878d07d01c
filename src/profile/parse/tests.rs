use super::*;
use crate::testing::profile;

fn faults(text: &str) -> Vec<String> {
    let faults = Profile::parse(&Source::new("p.toml", text)).unwrap_err();
    faults.0.iter().map(Fault::to_string).collect()
}

#[test]
fn capitals_and_stray_spaces_change_nothing() {
    let essence = |text| {
        let profile = profile(text);
        let settings: Vec<_> =
            profile.all_settings().map(|s| (s.key.clone(), s.literal.clone(), s.policy)).collect();
        (profile.matcher, profile.presets.into_keys().collect::<Vec<_>>(), settings)
    };
    assert_eq!(
        essence(
            "Format=1\n REAPPLY = ' On_Plug '\n[ Match ]\nName=' X '\n[CONTROLS]\n' Gain ' = 1  \n[Presets.Night]\nHUE=2\n[Video]\nFPS=5"
        ),
        essence(
            "reapply = 'on-plug'\n[match]\nname = 'X'\n[controls]\ngain = 1\n[presets.night]\nhue = 2\n[video]\nfps = 5"
        ),
    );
}

#[test]
fn each_mistake_is_reported_with_its_line_its_cause_and_its_fix() {
    for (text, expected) in [
        (
            "[controls]\nauto_exposure = Manual Mode",
            "2: this value needs quotes (write  auto_exposure = \"Manual Mode\")",
        ),
        (
            "[controls]\nmains = 50 Hz # here",
            "2: this value needs quotes (write  mains = \"50 Hz\")",
        ),
        (
            "[controls]\nmains = “50 Hz”",
            "2: curly quotes are not TOML's quotes (retype them as straight quotes: \")",
        ),
        (
            "[controls]\nflip = True",
            "2: true and false are written in lower case (write  flip = true)",
        ),
        (
            "[controls]\ngain\u{a0}= 1",
            "2: this line has a non-breaking or invisible space (retype its spaces)",
        ),
        (
            "[controls]\nRed Balance = 1",
            "2: a name with spaces or commas needs quotes (write  \"Red Balance\" = 1)",
        ),
        ("[controls]\ngain: 1", "2: this line has no `=` (a setting is written  name = value)"),
        ("[controls]\ngain = 1\ngain = 2", "3: this is given twice (keep one of the two)"),
        (
            "[controls]\nreapply = 'always'",
            "2: reapply is not a control (move it above the first [table])",
        ),
        ("[controls]\ngain = 9223372036854775808", "2: this number does not fit in 64 bits"),
        ("[control]", "1: unknown table or key \"control\" (did you mean controls?)"),
        ("gain = 1", "1: unknown table or key \"gain\" (controls go under [controls])"),
        ("[match]\nseriel = 'A'", "2: unknown key in [match] \"seriel\" (did you mean serial?)"),
        (
            "[match]\nname = []",
            "2: an empty list matches no device (give a value, or remove the line)",
        ),
        (
            "[match]\nusb = '046d'",
            "2: usb cannot be \"046d\" (it takes vendor and product, such as \"046d:082d\")",
        ),
        (
            "missing = 'ignore'",
            "1: missing cannot be \"ignore\" (the choices are \"error\", \"skip\")",
        ),
        (
            "format = 2\n[future]\n???",
            "1: format 2 is newer than this v4l2-profile, which reads format 1 (upgrade v4l2-profile)",
        ),
    ] {
        assert_eq!(faults(text), [format!("p.toml:{expected}")], "{text}");
    }
}

#[test]
fn one_control_under_two_spellings_is_refused() {
    for second in ["exposure_auto", "'Auto Exposure'", "0x009a0901", "10094849"] {
        let faults = faults(&format!("[controls]\nauto_exposure = 1\n{second} = 1"));
        assert!(
            faults[0].starts_with("p.toml:3: ")
                && faults[0].contains("and auto_exposure are two spellings"),
            "{faults:?}"
        );
    }
}

#[test]
fn all_faults_are_reported_at_once_in_the_order_of_the_file() {
    let lines = |text| faults(text).iter().map(|fault| fault[7..8].to_owned()).collect::<Vec<_>>();
    assert_eq!(
        lines("reapply = 1\n[video]\nrate = 1\n[match]\nkind = 'tv'\n[presets.none]"),
        ["1", "3", "5", "6"]
    );
    assert_eq!(lines("a = b c\nfine = 1\nd = e f"), ["1", "3"]);
}

#[test]
fn latin_1_passes_in_a_comment_but_not_in_a_value() {
    let parse = |bytes| Profile::parse(&Source::decode("p".as_ref(), bytes).unwrap());
    assert!(parse(b"[match]\nname = 'a' # cam\xe9ra").is_ok());
    // The second is Shift JIS, where the last byte of a letter can be a backslash.
    for text in [&b"[match]\nname = 'cam\xe9ra'"[..], b"[match]\nname = \"\x95\x5c\""] {
        assert!(parse(text).unwrap_err().to_string().contains("p:2: this text is not UTF-8"));
    }
}

#[test]
fn deep_and_long_values_are_refused() {
    let nested = |depth| format!("[controls]\na = {}1{}", "[".repeat(depth), "]".repeat(depth));
    let many = |line: fn(usize) -> String| (0..5_000).map(line).collect::<String>();
    assert!(faults(&many(|n| format!("controls.c{n} = 1\n")))[0].contains("limit of 4096"));
    assert!(faults(&many(|n| format!("[presets.p{n}]\n")))[0].contains("limit of 256"));
    assert!(faults(&nested(20))[0].contains("limit of 16"));
    assert!(faults(&nested(100_000))[0].contains("nested"));
    assert!(
        faults(&format!("[controls]\na = [{}]", "1,".repeat(65_537)))[0].contains("limit of 65536")
    );
}

#[test]
fn a_bad_entry_costs_only_itself_unless_it_puts_the_match_in_doubt() {
    let lenient = |text: &str| Profile::parse_leniently(&Source::new("p.toml", text));
    let text =
        "reapply = 'often'\n[controls]\ngain = 1\nhue = 1979-05-27\n[video]\nrate = 1\n[extra]";
    let profile = lenient(text).unwrap();
    assert_eq!((profile.settings.len(), profile.faults.0.len()), (1, 4));
    for doubtful in [
        "[match]\nseral = 'A'\ndriver = 'x'",
        "[match]\nusb = 'x'",
        "serial = 'A'\n[match]\ndriver = 'x'",
        "[match]\ndriver = 'x'\n[MATCH]\nserial = 'A'",
        "[controls]\ngain = two words",
    ] {
        assert!(!lenient(doubtful).unwrap_err().0.is_empty(), "{doubtful}");
    }
}

#[test]
fn insist_takes_a_switch_or_names_that_can_be_meant() {
    let parse = |value: &str| {
        let text = format!("insist = {value}\n[controls]\ngain = 1\nknob = 1\nzoom_absolute = 1");
        let marks = |profile: Profile| profile.settings.iter().map(|s| s.policy.insist).collect();
        Profile::parse(&Source::new("p.toml", text)).map(marks).map_err(|faults| faults.to_string())
    };
    assert_eq!(parse("'Yes'"), Ok(vec![true, true, false]));
    assert_eq!(parse("['Knob', 'zoom_absolute', 'hue']"), Ok(vec![false, true, true]));
    assert!(parse("['gian']").unwrap_err().contains("p.toml:1: insist names gian"));
    assert!(parse("[3.5]").unwrap_err().contains("insist cannot be 3.5"));
}
