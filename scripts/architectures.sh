# shellcheck shell=sh disable=SC2034 # for the scripts that source this
# The processors that there are packages for, by Debian's names.
architectures='amd64 arm64 armhf'
# The oldest libraries that they run with. check-dist holds the programs to these.
glibc=2.17
libudev=183

# Sets the names that Rust, the GNU tools, zig and RPM have for architecture $1.
name_architecture() {
    zig_cpu=baseline
    case $1 in
    amd64) rust_target=x86_64-unknown-linux-gnu gnu_target=x86_64-linux-gnu rpm_target=x86_64 ;;
    arm64) rust_target=aarch64-unknown-linux-gnu gnu_target=aarch64-linux-gnu rpm_target=aarch64 ;;
    # No current RPM distribution is built for it.
    armhf)
        rust_target=armv7-unknown-linux-gnueabihf gnu_target=arm-linux-gnueabihf rpm_target=
        zig_cpu=generic+v7a+vfp3d16+thumb2-neon-d32
        ;;
    # The Pi 1 and Zero. dpkg calls them armhf too, so they get only an archive.
    armv6)
        rust_target=arm-unknown-linux-gnueabihf gnu_target=arm-linux-gnueabihf rpm_target=
        zig_cpu=arm1176jzf_s
        ;;
    *) echo "${0##*/}: '$1' is not one of: $architectures armv6" >&2 && exit 2 ;;
    esac
}

cache=${XDG_CACHE_HOME:-$HOME/.cache}/v4l2-profile-lab
