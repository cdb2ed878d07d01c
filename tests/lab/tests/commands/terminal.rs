//! What a person sees and types on a terminal.

use crate::support::*;

#[test]
fn show_is_coloured_unless_disabled_and_fits_the_width() {
    let camera = fresh(c920());
    write(&format!("{ETC}/a.toml"), &format!("{UVC}[controls]\ngain = 9"));
    let on_terminal = |columns: u16, variables: &str| {
        let line = format!("stty rows 24 cols {columns}; TERM=xterm {variables} v4l2-profile show");
        exits(0, &format!("script -qec '{line}' /dev/null"))
    };
    on_terminal(200, "").says("\u{1b}[33m9");
    assert_eq!(on_terminal(200, "NO_COLOR=1").0.replace('\r', ""), run(0, "show").0);
    let narrow = on_terminal(88, "NO_COLOR=1");
    narrow.says("████░░░░  128").says("default 0; 0 to 255").says("wanted 9 from a.toml:4");
    camera.unplug();
    // Its menus and names are long.
    let _vivid = Module::load("vivid", &[]);
    for columns in [40, 80, 132] {
        let shown = on_terminal(columns, "NO_COLOR=1").0;
        assert!(shown.lines().all(|line| line.chars().count() <= columns.into()), "{shown}");
    }
}

#[test]
fn completion_offers_devices_controls_and_labels() {
    let _camera = fresh(c920());
    run(0, "generate share");
    let bash = |line: &str| {
        let words = line.replace('=', " = ");
        let last = if line.ends_with(' ') { "''" } else { "" };
        write(
            "try",
            &format!(
                ". share/bash-completion/completions/v4l2-profile\nCOMP_LINE='{line}' COMP_POINT={} COMP_WORDS=({words} {last})\nCOMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))\n_v4l2_profile_live v4l2-profile \"${{COMP_WORDS[-1]}}\" \"${{COMP_WORDS[-2]}}\"\necho \"${{COMPREPLY[*]}}\"",
                line.len()
            ),
        );
        exits(0, "bash try").0
    };
    assert_eq!(bash("v4l2-profile sn"), "snapshot\n");
    assert_eq!(bash("v4l2-profile show -d "), "/dev/video0 A1B2C3D4\n");
    assert_eq!(bash("v4l2-profile set bri"), "brightness=\n");
    assert_eq!(bash("v4l2-profile set gain=1,auto_exposure=M"), "Manual_Mode\n");
    run(0, "set gain=1,auto_exposure=Manual_Mode");
    run(0, "save --preset night");
    assert_eq!(bash("v4l2-profile preset use ni"), "night\n");
    assert_eq!(bash("v4l2-profile get bri"), "brightness\n");

    let fish = "fish --no-config -c 'source share/fish/vendor_completions.d/v4l2-profile.fish; complete -C \"$argv\"'";
    exits(0, &format!("{fish} 'v4l2-profile set power_line_frequency='"))
        .says("power_line_frequency=50_Hz");
    exits(0, &format!("{fish} 'v4l2-profile show -d '")).says("/dev/video0");
    write("zsh", ZSH);
    exits(0, "timeout 60 zsh zsh").says("auto_exposure=Aperture_Priority_Mode");
}

/// Types into a zsh on a terminal. It gets few functions, since loading all is slow in the guest.
const ZSH: &str = r#"
zmodload zsh/zpty
zpty z zsh -f
zpty -w z 'fpath=(share/zsh/site-functions ${(M)fpath:#*/(Completion|Base|Misc)})'
zpty -w z 'autoload -U compinit; compinit -u -D; echo rea""dy'
zpty -r z said '*ready*'
zpty -w z $'v4l2-profile set -d /dev/vi\tauto_exp\tAp\t; echo fini""shed'
zpty -r z said '*finished*'
print -r -- $said
"#;
