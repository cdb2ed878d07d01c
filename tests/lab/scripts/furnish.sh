#!/bin/sh
# Turns the overlays under the current folder into the same guest on every host.
set -e
[ "$PWD" = /new ] || exit 1 # only ever in the initramfs
# shellcheck source=/dev/null
. /job/settings

# Nothing that the host has installed may touch the cameras.
rm -rf etc/udev/rules.d/* etc/modprobe.d/* etc/v4l2-profile
for prefix in usr usr/local; do
    rm -rf "$prefix/bin/v4l2-profile" "$prefix"/lib/udev/rules.d/*-v4l2-profile.rules \
        "$prefix"/lib/udev/rules.d/*-uvcdynctrl.rules \
        "$prefix"/lib/systemd/system/v4l2-profile* "$prefix"/lib/systemd/user/v4l2-profile*
done
if [ -e var/lib/dpkg/info/v4l2-profile.list ]; then
    sed -i '/^Package: v4l2-profile$/,/^$/d' var/lib/dpkg/status
    rm var/lib/dpkg/info/v4l2-profile.*
fi

# These are unreadable when a plain user runs the lab, and the host's secrets when root does.
rm -f etc/shadow* etc/gshadow* etc/.pwd.lock var/lib/dpkg/lock* var/lib/dpkg/triggers/Lock
sed -i '/^\(alice\|bob\):/d; /^[^:]*:[^:]*:150[01]:/d' etc/passwd etc/group
sed -i 's/^\(video:[^:]*:[^:]*:\).*/\1alice/' etc/group
for user in alice:1500 bob:1501; do
    name=${user%:*} id=${user#*:}
    echo "$name:x:$id:$id::/home/$name:/bin/sh" >>etc/passwd
    echo "$name:x:$id:" >>etc/group
    mkdir -p "home/$name"
    chown "$id:$id" "home/$name"
done
sed 's/:.*/:*:20000::::::/' etc/passwd >etc/shadow

# The host's file triggers, such as indexing man pages, would take minutes.
rm -f var/lib/dpkg/triggers/File

rm -f etc/hostname
hostname lab
mkdir -p usr/local/bin
ln -sf "${lab:?}" usr/local/bin/webcam
[ "${systemd:?}" = true ] || exit 0

# Start only what a test needs: the host's services are slow here, and some would disturb it.
units=usr/lib/systemd/system
rm -rf etc/systemd/system etc/systemd/user etc/systemd/*.conf.d etc/fstab etc/machine-id \
    usr/sbin/policy-rc.d usr/lib/systemd/system-generators usr/lib/systemd/user-generators \
    var/lib/systemd/deb-systemd-*helper-*/* var/lib/systemd/linger \
    "$units/sysinit.target.wants" "$units/sockets.target.wants" "$units/timers.target.wants" \
    "$units/multi-user.target.wants" "$units/local-fs.target.wants"
mkdir -p etc/systemd/system/sysinit.target.wants etc/systemd/user
for unit in systemd-journald.service systemd-journald-dev-log.socket systemd-udevd.service \
    systemd-udevd-control.socket systemd-udevd-kernel.socket systemd-udev-trigger.service dbus.socket; do
    ln -s "/$units/$unit" etc/systemd/system/sysinit.target.wants/
done
ln -s /dev/null etc/systemd/system/tmp.mount
tr -d - </proc/sys/kernel/random/uuid >etc/machine-id
cat >etc/systemd/system/lab.service <<'UNIT'
[Unit]
Wants=multi-user.target
After=multi-user.target

[Service]
ExecStart=/.lab/busybox sh /.lab/boot.sh command
TasksMax=infinity
UNIT
