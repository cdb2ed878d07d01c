# shellcheck shell=sh
# Functions that unpack Debian's packages into a folder. They need no root, and leave the host's
# packages and architectures alone.

# private_apt FOLDER SUITE ARCH: from now on, apt in this shell is one for that Debian, kept in FOLDER.
private_apt() {
    apt_folder=$1
    # mmdebstrap installs nothing here. It knows Debian's sources and keys, whatever the host runs.
    # shellcheck disable=SC2016 # the hook's shell expands these
    mmdebstrap --quiet --mode=chrootless --skip=check/chrootless,update,cleanup --variant=extract \
        --architectures="$3" --setup-hook='cp "$MMDEBSTRAP_APT_CONFIG" "$1/apt.conf"' "$2" "$1"
    export APT_CONFIG="$1/apt.conf"
    echo 'APT::Sandbox::User "root";' >>"$APT_CONFIG"
    if [ "$2" = stable ]; then
        # The higher version wins, so that stable serves while its backports lack a package.
        sed -n 's/ stable main$/ stable-backports main/p' "$1/etc/apt/sources.list" \
            >"$1/etc/apt/sources.list.d/backports.list"
        printf 'Package: *\nPin: release a=stable-backports\nPin-Priority: 500\n' >"$1/etc/apt/preferences"
    fi
    apt-get -qq --error-on=any update >&2
}

# Prints the named packages and all that they need and apt does not count as installed.
with_dependencies() {
    plan=$(LC_ALL=C apt-get --simulate --no-install-recommends install "$@") || {
        echo "$plan" >&2
        return 1
    }
    echo "$plan" | awk '$1 == "Inst" { print $2 }'
}

# Makes the private apt count these names as installed.
assume_installed() {
    printf '%s\n' 'Package: host' 'Status: install ok installed' 'Version: 1' 'Architecture: all' \
        "Provides: $(echo "$*" | sed 's/ /, /g')" >"$apt_folder/var/lib/dpkg/status"
}

# unpack FOLDER PACKAGE...: each package's control files go to FOLDER/.control/PACKAGE.
unpack() (
    mkdir -p "$1/.control" "$1/.download" "$1/usr/bin" "$1/usr/sbin" "$1/usr/lib"
    cd "$1" || exit
    shift
    for folder in bin sbin lib; do ln -sfn "usr/$folder" "$folder"; done
    (cd .download && apt-get -q -o APT::Sandbox::User=root download "$@" >&2) || exit
    for deb in .download/*.deb; do
        dpkg-deb --control "$deb" ".control/$(dpkg-deb --field "$deb" Package)" || exit
        dpkg-deb --fsys-tarfile "$deb" | tar -x --keep-directory-symlink --no-same-owner || exit
    done
    rm -r .download
)

# Makes the absolute links in folder $1 point into it, for use on the host.
relink() {
    find "$1" -lname '/*' | while read -r link; do
        ln -sfnr "$1$(readlink "$link")" "$link"
    done
}

# wrap FOLDER BIN PROGRAM...: puts in BIN a script for each, which runs it with FOLDER's libraries.
# The script is for bash, since dash drops variables such as cargo's CARGO_BIN_EXE_v4l2-profile.
wrap() (
    folder=$1 bin=$2
    shift 2
    mkdir -p "$bin"
    for program; do
        cat >"$bin/$program" <<SCRIPT
#!/bin/bash
LD_LIBRARY_PATH="$folder/usr/lib/$(uname -m)-linux-gnu:$folder/usr/lib\${LD_LIBRARY_PATH:+:\$LD_LIBRARY_PATH}" \\
    exec "$folder/usr/bin/$program" "\$@"
SCRIPT
        chmod 755 "$bin/$program"
    done
)
