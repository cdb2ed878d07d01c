//! Commands that may not run.

use super::*;

#[test]
fn alternatives_become_presets() {
    let functions = "day() { v4l2-ctl -c gain=1; }\nfunction night {\nv4l2-ctl -c gain=2\n}\n";
    for script in [
        format!("{functions}\"$1\""),
        "day () ( v4l2-ctl -c gain=1 )\nnight()\n(\n(cd /)\nv4l2-ctl -c gain=2\n)\n\"$@\"".into(),
        format!("{functions}\"${{1:-day}}\""),
        format!("{functions}case \"$1\" in\nd) day ;;\n-n|--night) night ;;\n*) exit 1\nesac"),
        format!("{functions}if test -e /run/sun; then day; else night; fi"),
        format!("{functions}[ \"$1\" = day ] && day\n[[ $1 == night ]] && night"),
        format!("{functions}main() {{ case $1 in (day) day;; (night) night;; esac; }}\nmain \"$@\""),
        ": ${A:=1} \"${B=$A}\"\nput() { v4l2-ctl -c gain=$1; }\nday() { put $B; }\nnight() { put 2; }".into(),
        "G=2\ncase $1 in day) G=1; v4l2-ctl -c gain=$G;; 'Night') v4l2-ctl -c gain=$G;; esac".into(),
        "if [ $1 = day ]; then\nv4l2-ctl -c gain=1\nelif [ $1 = night ]\nthen v4l2-ctl -c gain=2; fi".into(),
        "if [ $M = day ]; then v4l2-ctl -c gain=1; fi; if [ $M = night ]; then v4l2-ctl -c gain=2; fi".into(),
    ] {
        let expected = toml! { presets = { day = { gain = 1 }, night = { gain = 2 } } };
        let import = Imported::text(&script);
        assert_eq!(import.gives([expected]).notes.len(), 2, "{import:#?}");
    }
    let expected = toml! {
        controls = { focus_automatic_continuous = false, sharpness = 90 }
        presets = { talk = { zoom_absolute = 120, gain = 7 }, desk = { zoom_absolute = 400 } }
    };
    Imported::fixture("script-presets.sh").gives([expected]).warns(&[
        "5: this line",
        "10: this line",
        "18: this becomes the preset talk",
        "21: fps is left out",
        "21: this becomes the preset desk",
    ]);
}

#[test]
fn steps_and_guards_are_not_alternatives() {
    for script in [
        "a() { v4l2-ctl -c gain=5; }\nb() { v4l2-ctl -c hue=-2; }\na\nb",
        "if [ -e /dev/video0 ]; then v4l2-ctl -c gain=5; else exit; fi\nv4l2-ctl -c hue=-2",
        "case $1 in start) v4l2-ctl -c gain=5,hue=-2;; stop) ;; esac",
        "cat <<END; true\nEND\nv4l2-ctl -c gain=5,hue=-2",
        "[ -e /dev/video0 ] && v4l2-ctl -c gain=5\nv4l2-ctl -c hue=-2",
    ] {
        Imported::text(script).gives([toml! { controls = { gain = 5, hue = -2 } }]).warns(&[]);
    }
}

#[test]
fn a_value_that_depends_on_a_branch_is_not_guessed() {
    for before in ["G=1", "G=", ""] {
        let script = format!("{before}\nif moon; then G=2; fi\nv4l2-ctl -c gain=${{G:-0}},hue=3");
        Imported::text(&script).gives([toml! { controls = { hue = 3 } }]).warns(&["3: gain=$G"]);
    }
}

#[test]
fn a_command_under_a_condition_becomes_a_preset_and_says_so() {
    for (script, name) in [
        ("if [ $(date +%H) -ge 19 ]; then SET; fi", "line_2"),
        ("if dark; then :; else SET; fi", "default"),
        ("pgrep zoom && sleep 1 && SET", "line_2"),
        ("pgrep zoom || SET", "default"),
        ("[ -e /run/moon ] && SET", "line_2"),
        ("[ -e /dev/video4 ] && SET", "line_2"),
        ("[ -e /dev/video0 ] || SET", "default"),
        ("if [ -e /dev/video0 ] && dark; then SET; fi", "line_2"),
        ("if dark; then :; elif [ -e /dev/video0 ]; then SET; fi", "line_2"),
        ("[ -n \"$DARK\" ] && [ -e /dev/video0 ] && SET", "line_2"),
        ("if (( h > 19 )); then SET; fi", "line_2"),
        ("while dark; do SET; done", "line_2"),
        ("case $1 in night) SET;; *) exit 1;; esac", "night"),
        ("[ $h -lt 19 ] && exit 0; SET", "default"),
        ("f() { dark || return; SET; }; f", "default"),
        ("for n in 1 2; do dark || continue; SET; done", "default"),
        ("dark() { [ $h = 1 ] || return 1; true; }; dark && SET", "line_2"),
        ("alias night='SET' ll='ls -l'", "night"),
        ("cat >night.sh <<END\nSET\nEND", "file_of_line_2"),
    ] {
        let script = format!("v4l2-ctl -c gain=0\n{}", script.replace("SET", "v4l2-ctl -c gain=9"));
        let import = Imported::text(&script);
        let expected = format!("controls.gain = 0\npresets.{name}.gain = 9");
        import.gives([expected.parse().unwrap()]);
        assert!(import.notes[0].contains(&format!("becomes the preset {name},")), "{import:#?}");
    }
}

#[test]
fn a_command_that_does_not_run_is_left_out_and_says_so() {
    for script in [
        "FIRST 2>/dev/null ||\nOTHER",
        "FIRST || { echo no;\nOTHER; }",
        "if ! FIRST; then\nOTHER; fi",
        "until FIRST; do\nOTHER; done",
        "f() { FIRST; }; f ||\nOTHER",
        "for g in 0 9; do\nv4l2-ctl -c gain=$g && break; done",
        "G=1; if [ -n \"$G\" ]; then FIRST; else\nOTHER; fi",
        "FIRST; exit\nOTHER",
        "FIRST; : <<END\nOTHER\nEND",
        "FIRST\ntrap 'OTHER' EXIT",
        "FIRST\nExecStop=/bin/OTHER",
    ] {
        let script = script.replace("FIRST", "v4l2-ctl -c gain=0");
        let import = Imported::text(&script.replace("OTHER", "v4l2-ctl -c gain=9"));
        import.gives([toml! { controls = { gain = 0 } }]).warns(&["2: this "]);
    }
}

#[test]
fn checks_before_the_work_are_no_conditions() {
    for script in [
        "[ $EUID -eq 0 ] || exit 1; SET",
        "if [ ! -c /dev/video0 ]; then exit 0; fi; SET",
        "command -v v4l2-ctl >/dev/null || exit; SET",
        "if [ -x /usr/bin/v4l2-ctl ]; then SET; fi",
        "D=$(find-camera); if [ -n \"$D\" ]; then SET -d $D; fi",
        "for d in /dev/video*; do [ -e $d ] || continue; SET -d $d; done",
        "while [ ! -e /dev/video0 ]; do sleep 1; done; SET",
        "while true; do SET; sleep 60; done",
        "case $1 in -h) echo usage; exit;; esac; SET",
        "case $1 in post) SET;; esac",
        "f() { dark || return; }; f; SET",
        "if a; then G=5; else G=5; fi; v4l2-ctl -c gain=$G",
        "for my camera\nif it is dark I do\nSET",
        "alias fix=\"SET\"",
    ] {
        let import = Imported::text(&script.replace("SET", "v4l2-ctl -c gain=5"));
        import.gives([toml! { controls = { gain = 5 } }]);
    }
}

#[test]
fn a_condition_within_a_preset_gives_a_preset_with_the_values_of_both() {
    let script =
        "v4l2-ctl -c hue=0\nnight() {\nv4l2-ctl -c gain=1,gamma=1\nmoon && v4l2-ctl -c gain=2\n}";
    let expected = toml! {
        controls = { hue = 0 }
        presets = { night = { gain = 1, gamma = 1 }, night_line_4 = { gain = 2, gamma = 1 } }
    };
    Imported::text(script).gives([expected]);
}
