#!/bin/sh
# Runs in the guest. dpkg and apt would take minutes over the host's database, so this keeps only
# what the package may need.
set -eu
grep -qw v4l2-profile-lab /proc/cmdline # never outside the guest

status=$(dpkg-query --status libc6 libgcc-s1 libudev1 udev |
    grep -E '^(Package|Status|Maintainer|Architecture|Multi-Arch|Version|Description):|^$')
for folder in /var/lib/dpkg /etc/dpkg/dpkg.cfg.d; do mount -t tmpfs none "$folder"; done
mkdir -p /var/lib/dpkg/info /var/lib/dpkg/updates
echo "$status" >/var/lib/dpkg/status
