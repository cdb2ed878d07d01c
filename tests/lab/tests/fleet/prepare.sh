#!/bin/sh
# Runs in the guest, and makes it a small host whose only apt source is the folder in the argument.
set -eu
grep -qw v4l2-profile-lab /proc/cmdline # never outside the guest

# With fixed addresses, QEMU translates a program's code once rather than at each start.
echo 0 >/proc/sys/kernel/randomize_va_space

"$(dirname "$0")/small-dpkg.sh"
mount -t tmpfs none /etc/apt
mkdir -p /etc/apt/apt.conf.d /etc/apt/preferences.d /etc/apt/sources.list.d \
    /var/lib/apt/lists/partial /var/cache/apt/archives/partial /var/log/apt

echo "deb [trusted=yes] copy:$1 ./" >/etc/apt/sources.list
echo 'APT::Sandbox::User "root";' >/etc/apt/apt.conf
apt-get update
