//! Profiles that are for no attached camera: another model's, or a near miss.

use super::{Machine, Remark};
use crate::control::names;
use crate::device::Identity;
use crate::profile::{MatchKey, Matcher, Profile};
use crate::system::folders;
use crate::text::{Fault, Place, quoted};

pub fn judge(profile: &Profile, machine: &Machine) -> Option<Remark> {
    let (path, host) = (profile.path().display(), &machine.host);
    profile.all_settings().next()?;
    let Some(matcher) = &profile.matcher else {
        let fault = Fault::new(format!("{path} has no [match], so it is for no device"));
        let help = "add a [match] with the name from `v4l2-profile list`";
        return Some(Remark::finding("unmatched", fault.help(help)));
    };
    // A package brings profiles for cameras that most of its users do not have.
    let is_packaged = profile.path().starts_with(folders::SYSTEM_PROFILES[0]);
    if is_packaged || machine.attached.iter().any(|device| matcher.matches(device, host)) {
        return None;
    }
    let unserved =
        machine.cameras.iter().filter(|camera| !camera.has_profile).map(|it| &it.run.device);
    if let Some(device) = unserved.into_iter().find(|device| nearly_matches(matcher, device, host))
    {
        return Some(Remark::finding("unmatched", mismatch(profile, matcher, device, host)));
    }
    let fault = match nearest(matcher, &machine.attached, host) {
        Some(device) if !machine.devices().any(|d| d.first_node() == device.first_node()) => {
            return None;
        }
        Some(device) => Fault { help: None, ..mismatch(profile, matcher, device, host) },
        None => Fault::new(format!("{path} matches no attached camera")),
    };
    Some(Remark::note("unmatched", fault))
}

/// Whether it is for this model, or would be but for a slip in one key.
fn nearly_matches(matcher: &Matcher, device: &Identity, host: &str) -> bool {
    let failing: Vec<_> =
        matcher.mismatches(device, host).filter(|key| key.is_of_model()).collect();
    let has = |key| matcher.patterns(key).is_some();
    let vendor = |usb: &str| usb.split(':').next().map(str::to_lowercase);
    match failing[..] {
        [] => true,
        [MatchKey::Name] => {
            has(MatchKey::Usb)
                || matcher
                    .patterns(MatchKey::Name)
                    .unwrap_or_default()
                    .iter()
                    .any(|it| is_similar(it, device.short_name()))
        }
        // Many makers' cameras are all called "USB Camera".
        [MatchKey::Usb] => {
            let is_of_vendor = |usb: &String| vendor(usb) == device.usb.as_deref().and_then(vendor);
            has(MatchKey::Name)
                && matcher.patterns(MatchKey::Usb).unwrap_or_default().iter().any(is_of_vendor)
        }
        [_] => has(MatchKey::Name) || has(MatchKey::Usb),
        _ => false,
    }
}

/// A typo, a part of the name, or the same model number. Another number is another model.
fn is_similar(written: &str, name: &str) -> bool {
    let (written, name) = (names::normalize(written), names::normalize(name));
    let digits = |text: &str| text.replace(|c: char| !c.is_ascii_digit(), "");
    let is_other_number =
        digits(&written).len() == digits(&name).len() && digits(&written) != digits(&name);
    let is_model_number = |word: &&str| word.len() > 2 && !digits(word).is_empty();
    (strsim::osa_distance(&written, &name) <= 2 && !is_other_number)
        || name.contains(&written)
        || written
            .split('_')
            .filter(is_model_number)
            .any(|word| name.split('_').any(|it| it == word))
}

/// The device for which the fewest keys fail, and of those the one with the most similar name.
fn nearest<'a>(matcher: &Matcher, devices: &'a [Identity], host: &str) -> Option<&'a Identity> {
    devices.iter().min_by_key(|device| {
        let distance = |name: &String| strsim::levenshtein(name, device.short_name());
        let failing: Vec<_> = matcher.mismatches(device, host).collect();
        let of_model = failing.iter().filter(|key| key.is_of_model()).count();
        (
            of_model,
            failing.len(),
            matcher.patterns(MatchKey::Name).unwrap_or_default().iter().map(distance).min(),
        )
    })
}

fn mismatch(profile: &Profile, matcher: &Matcher, device: &Identity, host: &str) -> Fault {
    let difference = |key: MatchKey| {
        let actual = if key == MatchKey::Host { Some(host.into()) } else { key.of(device) };
        let actual = actual.map_or_else(|| "missing".into(), |text| quoted(&text));
        match matcher
            .patterns(key)
            .unwrap_or_default()
            .iter()
            .map(|text| quoted(text))
            .collect::<Vec<_>>()
        {
            none if none.is_empty() => format!("{} is {actual}", key.name()),
            wanted => format!("{} is {actual}, not {}", key.name(), wanted.join(" or ")),
        }
    };
    let failing: Vec<_> = matcher.mismatches(device, host).collect();
    let fault = Fault::new(format!(
        "{} matches no attached camera; the nearest is {device}, where {}",
        profile.path().display(),
        failing.iter().copied().map(difference).collect::<Vec<_>>().join("; "),
    ));
    let help =
        "if it is for this camera, correct or remove that key; if not, plug its own camera in";
    Fault { place: failing.first().and_then(|&key| place_of(profile, key)), ..fault.help(help) }
}

fn place_of(profile: &Profile, key: MatchKey) -> Option<Place> {
    let is_key = |line: &str| {
        line.split('=').next().is_some_and(|name| name.trim().eq_ignore_ascii_case(key.name()))
    };
    Place::of_lines(&profile.source).find(|(line, _)| is_key(line)).map(|(_, place)| place)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{c920_identity, profile};

    #[test]
    fn the_nearest_camera_is_one_of_the_same_model() {
        let other = Identity {
            name: "BRIO".into(),
            node_name: "BRIO".into(),
            product: None,
            ..c920_identity()
        };
        let twin = Identity { serial: Some("B".into()), path: None, ..c920_identity() };
        let file = profile("[match]\nname = '*C920*'\nSerial = 'A1B2C3D4'\npath = 'usb-0:1:1.0'");
        let (matcher, devices) = (file.matcher.as_ref().unwrap(), [other, twin]);
        let fault = mismatch(&file, matcher, nearest(matcher, &devices, "").unwrap(), "");
        let why = r#"serial is "B", not "A1B2C3D4"; path is missing, not "usb-0:1:1.0""#;
        assert!(fault.message.ends_with(why), "{fault}");
        assert_eq!(fault.place.unwrap().line(), 3);
    }

    #[test]
    fn a_slip_is_near_and_another_model_is_not() {
        let is_near = |keys| {
            let matcher = profile(&format!("[match]\n{keys}")).matcher.unwrap();
            nearly_matches(&matcher, &c920_identity(), "kiosk")
        };
        for keys in [
            "name = '*C920*'\nserial = 'B'",
            "usb = '046d:082d'\nhost = 'lobby'",
            "name = 'Logitech C920'",
            "name = 'HD Pro Webcam C92O'",
            "name = 'Desk'\nusb = '046d:082d'",
            "name = 'HD Pro Webcam C920'\ndriver = 'uvc'",
            "name = 'HD Pro Webcam C920'\nusb = '046d:082e'",
        ] {
            assert!(is_near(keys), "{keys}");
        }
        for keys in [
            "name = 'Logitech BRIO'",
            "name = 'HD Pro Webcam C922'",
            "driver = 'vivid'",
            "usb = '046d:085e'",
            "name = 'HD Pro Webcam C920'\nusb = '1bcf:2c99'",
            "name = 'C922 Pro Stream Webcam'\ndriver = 'uvcvideo'\nusb = '046d:085c'",
        ] {
            assert!(!is_near(keys), "{keys}");
        }
    }
}
