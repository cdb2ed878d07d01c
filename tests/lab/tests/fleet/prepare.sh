#!/bin/sh
# Runs in the guest, and makes it a small host whose only apt source is the folder in the argument.
set -eu
grep -qw v4l2-profile-lab /proc/cmdline # never outside the guest

# With fixed addresses, QEMU translates a program's code once rather than at each start.
echo 0 >/proc/sys/kernel/randomize_va_space

# dpkg and apt would take minutes over the real database, so keep only what the package may need.
status=$(dpkg-query --status libc6 libgcc-s1 libudev1 udev |
    grep -E '^(Package|Status|Maintainer|Architecture|Multi-Arch|Version|Description):|^$')
for folder in /var/lib/dpkg /etc/dpkg/dpkg.cfg.d /etc/apt; do mount -t tmpfs none "$folder"; done
mkdir -p /var/lib/dpkg/info /var/lib/dpkg/updates /etc/apt/apt.conf.d /etc/apt/preferences.d \
    /etc/apt/sources.list.d /var/lib/apt/lists/partial /var/cache/apt/archives/partial /var/log/apt
echo "$status" >/var/lib/dpkg/status

echo "deb [trusted=yes] copy:$1 ./" >/etc/apt/sources.list
echo 'APT::Sandbox::User "root";' >/etc/apt/apt.conf
apt-get update
