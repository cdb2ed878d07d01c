#!/bin/sh
# Fills the current, empty folder with a small Debian 12 for a guest that cannot run the host's programs.
# The packages are only unpacked: their scripts would need that processor, or minutes of emulation.
# The lab runs it after scripts/private-apt.sh, with the argument arm64|armhf.
set -eu
arch=$1

echo "lab: fetching Debian 12 for $arch" >&2
private_apt "$PWD/apt" bookworm "$arch"
assume_installed usrmerge
packages=$(with_dependencies '?essential' libgcc-s1 mawk kmod udev systemd v4l-utils strace xz-utils)
# shellcheck disable=SC2086 # one word a package
unpack . $packages

# What the packages' scripts would have done, as far as a test needs it.
cp usr/share/base-passwd/passwd.master etc/passwd
cp usr/share/base-passwd/group.master etc/group
for group in input:101 kvm:102 render:103 sgx:104 systemd-journal:105; do
    echo "${group%:*}:x:${group#*:}:" >>etc/group
done
ln -s mawk usr/bin/awk

# dpkg then judges a package's dependencies by the versions that are really there.
mkdir -p var/lib/dpkg/info var/lib/dpkg/updates var/lib/systemd usr/lib/modules
for folder in .control/*; do
    name=${folder##*/}
    if grep -qx 'Multi-Arch: same' "$folder/control"; then name=$name:$arch; fi
    : >"var/lib/dpkg/info/$name.list"
    cat "$folder/control"
    printf 'Status: install ok installed\n\n'
done >var/lib/dpkg/status
echo 1 >var/lib/dpkg/info/format
rm -rf apt .control usr/share/doc usr/share/locale usr/share/man
