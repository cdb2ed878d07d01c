use super::*;
use crate::control::Range;
use crate::control::video::Sizes;

fn control(kind: Kind, min: i64, max: i64, step: u64) -> Control {
    Control::new(Id(0x0098_f000), "Knob", kind, Range::new(min, max, step))
}

fn menu(kind: Kind, items: &[(u32, &str)]) -> Control {
    let items = items.iter().map(|&(index, label)| MenuItem { index, label: label.into() });
    let menu = Control::with_menu(Id(0x0098_f000), "Knob", items.collect());
    Control { kind, default: Some(Value::Int(1)), ..menu }
}

/// The value that TOML `text` gives, spelt raw, or the help of the refusal.
fn read(control: &Control, text: &str) -> String {
    let table: BTreeMap<String, Literal> = toml::from_str(&format!("v = {text}")).unwrap();
    match control.interpret(&table["v"]) {
        Ok((value, _)) => control.spell_raw(&value),
        Err(error) => error.into_fault().help.unwrap(),
    }
}

#[track_caller]
fn assert_reads(control: &Control, cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        assert_eq!(read(control, text), *expected, "{text}");
    }
}

#[test]
fn integers() {
    let knob = Control { default: Some(Value::Int(20)), ..control(Kind::Integer, -50, 250, 5) };
    let refused = "it takes -50 to 250 in steps of 5";
    assert_reads(&knob, &[("35", "35"), ("' 35 '", "35"), ("'0x23'", "35"), ("35.0", "35")]);
    assert_reads(
        &knob,
        &[("'0%'", "-50"), ("'25 %'", "25"), ("'100%'", "250"), ("'Default'", "20")],
    );
    assert_reads(
        &knob,
        &[("251", refused), ("'101%'", refused), ("1.5", refused), ("true", refused)],
    );
    let (value, warning) = knob.interpret(&Literal::Int(33)).unwrap();
    assert_eq!(value, Value::Int(35));
    assert_eq!(warning.unwrap().message, "knob moves in steps of 5: 33 is rounded to 35");
    let wide = control(Kind::Integer64, i64::MIN, i64::MAX, 1);
    assert_reads(&wide, &[("'100%'", "9223372036854775807"), ("'50%'", "0")]);
}

#[test]
fn a_default_outside_the_range_is_never_a_value() {
    let knob = Control { default: Some(Value::Int(57343)), ..control(Kind::Integer, 0, 255, 1) };
    assert_reads(&knob, &[("'default'", "give 0 to 255")]);
}

#[test]
fn booleans_and_bitmasks() {
    let switch = control(Kind::Boolean, 0, 1, 1);
    assert_reads(&switch, &[("true", "1"), ("1", "1"), ("'ON'", "1"), ("'off'", "0")]);
    assert_reads(&switch, &[("2", "it takes true or false")]);
    let mask = control(Kind::Bitmask, 0, 0x8000_00ff, 0);
    assert_reads(&mask, &[("0x80000001", "0x80000001"), ("-2147483647", "0x80000001")]);
    assert_reads(&mask, &[("256", "it takes bits of 0x800000ff")]);
}

#[test]
fn menus() {
    let items = [(1, "50 Hz"), (3, "4.1"), (4, "1"), (5, "Twin"), (6, "Twin"), (7, "Default")];
    let knob = menu(Kind::Menu, &items);
    assert_reads(&knob, &[("'50_hz'", "1"), ("'50HZ'", "1"), ("3", "3"), ("'3'", "3")]);
    assert_reads(&knob, &[("'1'", "4"), ("1", "1"), ("'4.1'", "3"), ("'default'", "7")]);
    assert_reads(&knob, &[("'twin'", "give one of the indexes 5, 6")]);
    assert!(read(&knob, "2").starts_with("it takes \"50 Hz\" (1), "));
    assert_eq!(knob.interpret(&Literal::Default).unwrap().0, Value::Int(1));
    assert_eq!([1, 5].map(|index| knob.spell(&Value::Int(index))), ["\"50 Hz\"", "5"]);
}

#[test]
fn a_number_beyond_a_menus_indexes_can_be_a_label() {
    let knob = menu(Kind::Menu, &[(0, "90°"), (1, "2"), (2, "65°"), (3, "50 Hz")]);
    assert_reads(&knob, &[("65", "2"), ("2", "2"), ("'90'", "0")]);
    assert!(read(&knob, "50").starts_with("it takes"));
    assert!(read(&menu(Kind::IntegerMenu, &[(0, "48")]), "48").starts_with("it takes"));
}

#[test]
fn in_an_integer_menu_a_number_is_the_index_and_a_string_the_item() {
    let knob = menu(Kind::IntegerMenu, &[(0, "-1"), (1, "0"), (2, "1")]);
    assert_reads(&knob, &[("1", "1"), ("'1'", "2"), ("'-1'", "0")]);
    assert!(read(&knob, "'2'").starts_with("it takes"));
    assert_eq!(knob.convert(&Literal::from_argument("1")), Ok(Value::Int(1)));
    assert_eq!(knob.convert(&Literal::from_argument("\"1\"")), Ok(Value::Int(2)));
}

#[test]
fn strings() {
    let knob = control(Kind::String, 2, 7, 1);
    assert_reads(&knob, &[("'default'", "\"default\""), ("'é'", "\"é\"")]);
    assert_reads(&knob, &[("'a'", "it takes text of 2 to 7 bytes")]);
    assert_eq!(knob.convert(&Literal::from_argument("007")), Ok(Value::Text("007".into())));
}

#[test]
fn arrays() {
    let matrix = Control { dims: vec![2, 3], ..control(Kind::U16, 0, 9, 1) };
    let nested = "[[1, 2, 3], [4, 5, 6]]";
    assert_reads(&matrix, &[(nested, nested), ("[1, 2, 3, 4, 5, 6]", nested), ("7", "7")]);
    let transposed = "it takes 2×3 of 0 to 9; this one has 6 elements";
    assert_reads(&matrix, &[("[[1, 2], [3, 4], [5, 6]]", transposed)]);
    assert_reads(&matrix, &[("[1, 2, 3, 4, 5, 10]", "it takes 2×3 of 0 to 9")]);
    let dynamic = Control { dims: vec![3], flags: Flags::DYNAMIC_ARRAY, ..matrix };
    assert_reads(&dynamic, &[("[4, 4]", "[4, 4]")]);
    assert_reads(&dynamic, &[("[]", "it takes up to 3 of 0 to 9; this one has 0 elements")]);
}

#[test]
fn compounds() {
    let area = "{ width = 4, height = 3 }";
    assert_reads(&control(Kind::Area, 0, 0, 0), &[(area, area), ("'4x3'", area)]);
    let rect = "{ left = -1, top = 2, width = 4, height = 3 }";
    let refused = "it takes { left, top, width, height }, not empty";
    assert_reads(&control(Kind::Rect, 0, 0, 0), &[(rect, rect), (area, refused)]);
    let blob = Control { element_size: 2, ..control(Kind::Compound, 0, 0, 0) };
    assert_reads(&blob, &[("'0A ff'", "\"0aff\""), ("'0a'", "it takes 2 bytes in hex")]);
}

#[test]
fn a_size_or_rate_that_is_not_offered_lists_the_nearest() {
    let only = |number| Range::new(number, number, 1);
    let sizes = [(320, 240), (1280, 720)].map(|(w, h)| Sizes { width: only(w), height: only(h) });
    let size = control(Kind::FrameSize(sizes.into()), 0, 0, 0);
    assert_reads(
        &size,
        &[("'1920x1080'", "the nearest that it offers: \"1280x720\", \"320x240\"")],
    );
    let rate = control(Kind::FrameRate(vec![only(7500), only(29970)]), 0, 0, 0);
    assert_reads(&rate, &[("30", "29.97"), ("'15/2'", "7.5")]);
    assert_reads(&rate, &[("60", "the nearest that it offers: 29.97, 7.5")]);
}
