# shellcheck shell=sh disable=SC2034 # for the scripts that source this
# The processors that there are packages for, by Debian's names.
architectures='amd64 arm64 armhf'

# Sets the names that Rust, the GNU tools and RPM have for architecture $1.
name_architecture() {
    case $1 in
    amd64) rust_target=x86_64-unknown-linux-gnu gnu_target=x86_64-linux-gnu rpm_target=x86_64 ;;
    arm64) rust_target=aarch64-unknown-linux-gnu gnu_target=aarch64-linux-gnu rpm_target=aarch64 ;;
    # No current RPM distribution is built for it.
    armhf) rust_target=armv7-unknown-linux-gnueabihf gnu_target=arm-linux-gnueabihf rpm_target= ;;
    *) echo "${0##*/}: '$1' is not one of: $architectures" >&2 && exit 2 ;;
    esac
}

cache=${XDG_CACHE_HOME:-$HOME/.cache}/v4l2-profile-lab

# Prints where cross-cargo keeps Debian 12's libraries for architecture $1.
sysroot_of() { echo "$cache/sysroot-$1-v1"; }
