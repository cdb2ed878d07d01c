//! Runs the role through the real `ansible-playbook`.

use std::fs;

use serde_json::{Value, json};

use crate::guest::{Guest, HERE};

const ROLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../packaging/ansible/roles");

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Recap {
    Unchanged,
    Changed,
    Failed,
}

/// Runs the role on the guest, as the host `kiosk`, and requires `expected` of the recap.
/// Returns the output.
#[track_caller]
pub fn play(guest: &Guest, variables: &Value, options: &[&str], expected: Recap) -> String {
    let home = tempfile::tempdir().unwrap();
    let role = json!({ "role": "v4l2_profile", "vars": variables });
    let plays = json!([{ "hosts": "all", "gather_facts": false, "roles": [role] }]);
    fs::write(home.path().join("site.yml"), plays.to_string()).unwrap();
    let settings = format!(
        "[defaults]
        roles_path = {ROLES}
        interpreter_python = /usr/bin/python3
        remote_tmp = /tmp
        internal_poll_interval = 0.02
        [ssh_connection]
        ssh_executable = {HERE}/ssh.sh
        transfer_method = piped
        pipelining = true"
    );
    let settings: Vec<_> = settings.lines().map(str::trim).collect();
    fs::write(home.path().join("ansible.cfg"), settings.join("\n")).unwrap();

    let output = guest
        .command("ansible-playbook")
        .args(["--inventory=kiosk,", "site.yml"])
        .args(options)
        .current_dir(&home)
        .env("ANSIBLE_CONFIG", home.path().join("ansible.cfg"))
        .env("LC_ALL", "C.UTF-8")
        .output()
        .unwrap();
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();

    assert!(text.contains(" unreachable=0 "), "{text}");
    let recap = match (output.status.success(), text.contains(" changed=0 ")) {
        (false, _) => Recap::Failed,
        (true, false) => Recap::Changed,
        (true, true) => Recap::Unchanged,
    };
    assert_eq!(recap, expected, "{text}");
    text
}
