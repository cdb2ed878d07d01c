//! Where `-o` puts the profiles.

use super::*;

#[test]
fn several_profiles_get_a_file_each() {
    let folder = folder_with("My Cams.conf", fixture("crowsnest.conf"));
    let import = |more: &[&str]| run(&folder, &[&["import", "My Cams.conf"], more].concat());
    assert!(text(&import(&[]).stdout).contains("\n\n# ===== Profile 2 of 2 =====\n"));
    assert_eq!(
        text(&import(&["-o", "x.y.toml"]).stdout),
        "imported 2 settings to x.y-1.toml\nimported 1 setting to x.y-2.toml\n"
    );
    import(&["-o", "new/"]);
    let second = fs::read_to_string(folder.path().join("new/my-cams-2.toml")).unwrap();
    assert!(second.contains("add a [match]") && second.contains("gain = 9"), "{second}");
}

fn names_in(folder: &Path) -> Vec<String> {
    let name = |entry: fs::DirEntry| entry.file_name().into_string().unwrap();
    let mut names: Vec<_> = fs::read_dir(folder).unwrap().flatten().map(name).collect();
    names.sort();
    names
}

#[test]
fn a_folder_loses_no_file_and_gains_no_copy() {
    let folder = TempDir::new().unwrap();
    let out = folder.path().join("out");
    fs::create_dir(&out).unwrap();
    fs::write(out.join("cam.toml"), "").unwrap();
    std::os::unix::fs::symlink("/dev/null", out.join("cam_2.toml")).unwrap();
    std::os::unix::fs::symlink("nothing", out.join("cam_3.toml")).unwrap();
    let import = |gain: u8, to: &str| {
        fs::write(folder.path().join("cam.sh"), format!("v4l2-ctl -c gain={gain}")).unwrap();
        let output = run(&folder, &["import", "cam.sh", "-o", to]);
        [output.stdout, output.stderr].map(|bytes| text(&bytes).to_owned())
    };
    assert!(
        import(1, "out/")[1].contains("out/cam.toml exists, so the profile is in out/cam_4.toml")
    );
    assert_eq!(import(2, "out")[0], "imported 1 setting to out/cam_5.toml\n");
    fs::rename(out.join("cam_4.toml"), out.join("desk.toml")).unwrap();
    assert_eq!(import(1, "out/")[0], "already imported 1 setting to out/desk.toml\n");
    assert_eq!(names_in(&out), ["cam.toml", "cam_2.toml", "cam_3.toml", "cam_5.toml", "desk.toml"]);
    assert_eq!(fs::read(out.join("cam.toml")).unwrap(), b"");

    import(3, "out/desk.toml");
    assert!(fs::read_to_string(out.join("desk.toml")).unwrap().contains("gain = 3"));
}

fn shell(folder: &TempDir, script: &str) {
    let mut shell = Command::new("sh");
    shell.current_dir(folder).env("P", env!("CARGO_BIN_EXE_v4l2-profile"));
    let output = shell.args(["-ec", script]).output().unwrap();
    assert!(output.status.success(), "{}", text(&output.stderr));
}

#[test]
fn imports_at_once_each_get_a_name() {
    let folder = TempDir::new().unwrap();
    let import = "echo v4l2-ctl -c gain=$n | $P import - -o out/";
    shell(&folder, &format!("for n in 1 2 3 4 5 6 1 2 3 4 5 6; do {import} & done; wait"));
    let out = folder.path().join("out");
    let last_line = |name: &String| {
        fs::read_to_string(out.join(name)).unwrap().lines().last().unwrap().to_owned()
    };
    let mut gains: Vec<_> = names_in(&out).iter().map(last_line).collect();
    gains.sort();
    assert_eq!(gains, [1, 2, 3, 4, 5, 6].map(|gain| format!("gain = {gain}")));
}

#[test]
fn a_descriptor_is_written_to_and_its_file_is_not_replaced() {
    for name in ["camset.txt", "crowsnest.conf"] {
        let folder = folder_with("input", fixture(name));
        std::os::unix::fs::symlink("/dev/stdout", folder.path().join("link")).unwrap();
        let printed = run(&folder, &["import", "input"]).stdout;
        for to in ["/dev/stdout >>", "link >>", "/proc/self/fd/1 >>", "/dev/fd/7 7>>"] {
            shell(&folder, &format!("echo kept >log; $P import input -o {to}log"));
            let log = fs::read_to_string(folder.path().join("log")).unwrap();
            assert_eq!(log, format!("kept\n{}", text(&printed)), "{to}");
        }
    }
}
