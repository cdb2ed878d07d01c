use super::*;

/// A row is a package, its version, and any dependencies.
fn lists(rows: &str) -> String {
    let paragraph = |row: &str| {
        let mut columns = row.trim().splitn(3, ' ');
        let fields = ["Package", "Version", "Depends"].into_iter().zip(&mut columns);
        fields.map(|(field, value)| format!("{field}: {value}\n")).collect::<String>() + "\n"
    };
    rows.trim().lines().map(paragraph).collect()
}

/// Debian 12 on 2026-12-23: the signed image had lost its headers, and the next was not signed yet.
const BETWEEN_UPLOADS: &str = "
    linux-image-6.12-amd64 121-1 linux-image-6.12.121+deb12-amd64 (= 121-1)
    linux-headers-6.12-amd64 121-1 linux-headers-6.12.121+deb12-amd64 (= 121-1)
    linux-image-6.12-amd64-signed-template 122-1
    linux-image-6.12.99+deb12-amd64 99-1 kmod, linux-base (>= 4.12~)
    linux-image-6.12.121+deb12-amd64 121-1 kmod, linux-base (>= 4.12~)
    linux-image-6.12.122+deb12-amd64-unsigned 122-1 kmod, linux-base (>= 4.12~)
    linux-image-6.12.123+deb12-cloud-amd64-unsigned 123-1
    linux-image-6.12.123+deb12-amd64-dbg 123-1
    linux-headers-6.12.122+deb12-amd64 122-1 linux-headers-6.12.122+deb12-common (= 122-1), \
        linux-image-6.12.122+deb12-amd64 (= 122-1) | linux-image-6.12.122+deb12-amd64-unsigned (= 122-1), \
        linux-kbuild-6.12.122+deb12, gcc-12
    linux-headers-6.12.122+deb12-common 122-1
    linux-kbuild-6.12.122+deb12 122-1
    linux-source-6.12 122-1 binutils
    linux-image-6.1.0-9-amd64 27-1
    linux-image-6.1.0-59-amd64 195-1
    linux-image-6.1.0-59-amd64-unsigned 195-1
    linux-image-6.1.0-58-arm64 194-1
    linux-image-6.1.0-60-arm64-16k 196-1";

const BACKPORTS: &str = "
    linux-image-6.12.122+deb13-amd64 122-1
    linux-image-7.3+deb13-amd64 0-1 linux-binary-7.3+deb13-amd64 (= 0-1), linux-modules-7.3+deb13-amd64 (= 0-1)
    linux-binary-7.3+deb13-amd64 0-1
    linux-modules-7.3+deb13-amd64 0-1
    linux-image-7.3.4+deb13-amd64 4-1 linux-binary-7.3.4+deb13-amd64 (= 4-1), linux-modules-7.3.4+deb13-amd64 (= 4-1)
    linux-binary-7.3.4+deb13-amd64 4-1 linux-base-7.3.4+deb13-amd64 (= 4-1)
    linux-binary-unsigned-7.3.4+deb13-amd64 4-1 linux-base-7.3.4+deb13-amd64 (= 4-1)
    linux-modules-7.3.4+deb13-amd64 4-1 kmod, linux-base-7.3.4+deb13-amd64 (= 4-1)
    linux-base-7.3.4+deb13-amd64 4-1";

const WITH_DRIVERS: Wanted = Wanted { series: Some("6.12"), arch: "amd64", builds_modules: true };
const NEWEST: Wanted = Wanted { series: None, arch: "amd64", builds_modules: false };

fn without(rows: &str, package: &str) -> String {
    let kept: Vec<_> =
        rows.lines().filter(|row| row.split_whitespace().next() != Some(package)).collect();
    assert_eq!(kept.len() + 1, rows.lines().count(), "{package} is listed once");
    kept.join("\n")
}

fn chosen(rows: &str, wanted: &Wanted) -> (String, Vec<String>) {
    let release = choose(&lists(rows), wanted).unwrap();
    (release.name, release.packages.into_iter().collect())
}

fn refusal(rows: &str, wanted: &Wanted) -> String {
    choose(&lists(rows), wanted).unwrap_err().to_string()
}

#[test]
fn between_two_uploads_the_unsigned_image_goes_with_its_headers() {
    let (name, packages) = chosen(BETWEEN_UPLOADS, &WITH_DRIVERS);
    assert_eq!(name, "6.12.122+deb12-amd64");
    let expected = [
        "linux-headers-6.12.122+deb12-amd64",
        "linux-headers-6.12.122+deb12-common",
        "linux-image-6.12.122+deb12-amd64-unsigned",
        "linux-kbuild-6.12.122+deb12",
        "linux-source-6.12",
    ];
    assert_eq!(packages, expected);
}

#[test]
fn each_missing_part_is_named() {
    for part in chosen(BETWEEN_UPLOADS, &WITH_DRIVERS).1 {
        let message = refusal(&without(BETWEEN_UPLOADS, &part), &WITH_DRIVERS);
        let part = part.trim_end_matches("-unsigned");
        assert!(message.contains(&format!("6.12.122+deb12-amd64 lacks {part}")), "{message}");
        assert!(message.contains("lacks linux-headers-6.12.121+deb12-amd64"), "{message}");
    }
}

#[test]
fn a_part_from_another_upload_does_not_count() {
    let rows = BETWEEN_UPLOADS.replace("common 122-1", "common 122-2");
    let message = refusal(&rows, &WITH_DRIVERS);
    assert!(message.contains("lacks linux-headers-6.12.122+deb12-common (= 122-1)"), "{message}");
}

#[test]
fn each_series_and_processor_has_its_own_release() {
    let old = |arch| Wanted { series: Some("6.1"), arch, builds_modules: false };
    assert_eq!(chosen(BETWEEN_UPLOADS, &old("amd64")).1, ["linux-image-6.1.0-59-amd64"]);
    assert_eq!(chosen(BETWEEN_UPLOADS, &old("arm64")).1, ["linux-image-6.1.0-58-arm64"]);
    let message = refusal(BETWEEN_UPLOADS, &Wanted { arch: "arm64", ..WITH_DRIVERS });
    assert_eq!(message, "Debian's package lists have no Linux 6.12 for arm64");
}

#[test]
fn a_kernel_in_several_packages_needs_its_modules_and_either_image() {
    let packages = |kinds: &[&str]| -> Vec<_> {
        kinds.iter().map(|kind| format!("linux-{kind}-7.3.4+deb13-amd64")).collect()
    };
    assert_eq!(chosen(BACKPORTS, &NEWEST).1, packages(&["base", "binary", "image", "modules"]));

    let unsigned = without(BACKPORTS, "linux-binary-7.3.4+deb13-amd64");
    assert_eq!(chosen(&unsigned, &NEWEST).1, packages(&["base", "binary-unsigned", "modules"]));

    let no_modules = without(BACKPORTS, "linux-modules-7.3.4+deb13-amd64");
    assert_eq!(chosen(&no_modules, &NEWEST).0, "7.3+deb13-amd64");
}
