# shellcheck shell=sh
# Runs shell text as each user whose systemd is running. `systemctl --machine` needs systemd 248.
for_each_user() {
    for manager in /run/user/*/systemd; do
        runtime=$(dirname "$manager")
        if [ -S "$manager/private" ] && user=$(id -nu "$(basename "$runtime")"); then
            (cd / && timeout 60 runuser -u "$user" -- \
                env -i PATH=/usr/bin:/bin XDG_RUNTIME_DIR="$runtime" sh -c "$1") || true
        fi
    done
}
