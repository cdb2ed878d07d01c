//! A host's life under the Ansible role and the Debian package.
//!
//! This test runs outside the guest, where Ansible starts in a second rather than half a minute. It is
//! one story, each step building on the last, because every install is slow in the guest.

mod guest;
mod package;
mod playbook;
mod role;

use std::time::Instant;

use guest::Guest;

macro_rules! steps {
    ($($step:path,)*) => { [$((stringify!($step), $step as fn(&Guest))),*] };
}

#[test]
fn a_host_is_provisioned_kept_in_line_and_retired() {
    let guest = Guest::boot();
    guest.sh("webcam plug c920");
    for (name, step) in steps![
        role::checking_a_bare_host_leaves_it_bare,
        role::a_package_for_another_architecture_is_refused,
        role::the_first_run_changes,
        package::the_units_are_enabled_and_no_example_is_active,
        role::the_second_run_changes_nothing_and_fetches_snapshots,
        role::drift_is_found_and_corrected,
        role::a_bad_profile_leaves_the_host_as_it_was,
        role::an_upgrade_drops_a_profile_and_keeps_a_saved_one,
        package::an_upgrade_leaves_disabled_units_disabled,
        package::removal_and_purge_keep_the_profiles,
        package::an_install_without_systemd_applies_what_it_can,
    ] {
        let start = Instant::now();
        step(&guest);
        println!("{name}: ok in {:.0?}", start.elapsed());
    }
}
