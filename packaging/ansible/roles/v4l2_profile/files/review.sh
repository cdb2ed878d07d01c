#!/bin/sh
# Judges the host as it would be with the profiles in ./bundle, and prints what differs as a last
# line of JSON. It writes only to the current folder, where place.sh finds the work to do.
# The argument is the version of the package to have from apt, or empty for any.
set -eu
export LC_ALL=C
umask 022
version=$1
live=/etc/v4l2-profile/profiles
manifest=/etc/v4l2-profile/ansible-manifest

refuse() {
    echo "$*" >&2
    exit 2
}

is_name() {
    case $1 in
    *[!A-Za-z0-9_.+-]*) false ;;
    [A-Za-z0-9]*.toml) true ;;
    *) false ;;
    esac
}

# Owner and mode count, since root reads no profile that another user could have written.
is_in_place() {
    grep -Fqx "$1" managed &&
        [ "$(stat -c %u:%a "$live/$1" 2>/dev/null)" = 0:644 ] &&
        cmp -s "profiles/$1" "$live/$1"
}

# The lines of a file, none of which needs escaping.
json_list() {
    printf '[%s]' "$(sed 's/.*/"&"/' "$1" | paste -sd,)"
}

# The profiles are checked by the program that will read them, which may not be installed yet.
choose_program() {
    program=/usr/bin/v4l2-profile
    installed=$(dpkg-query -Wf '${db:Status-Status} ${Version}' v4l2-profile 2>/dev/null |
        sed -n 's/^installed //p')
    if [ -e given.deb ]; then
        version=$(dpkg-deb --field given.deb Version)
        built_for=$(dpkg-deb --field given.deb Architecture)
        host=$(dpkg --print-architecture)
        [ "$built_for" = "$host" ] || refuse "the package is for $built_for, and this host is $host"
    fi
    if [ -n "$installed" ] && [ "$installed" = "${version:-$installed}" ]; then
        return
    fi
    if [ ! -e given.deb ]; then
        apt-get -qq -o Dir::Cache::pkgcache= -o Dir::Cache::srcpkgcache= \
            download "v4l2-profile${version:+=$version}" >&2
    fi
    dpkg-deb --field ./*.deb Version >to-install
    dpkg-deb --extract ./*.deb package
    program=package$program
}

stage_listed_profiles() {
    while IFS=: read -r text name; do
        [ -n "$text$name" ] || continue
        is_name "$name" || refuse "'$name' is no name for a profile; write one like 50-desk.toml"
        [ ! -e "profiles/$name" ] || refuse "$name is listed twice"
        printf %s "$text" | base64 -d >"profiles/$name"
        is_in_place "$name" || echo "$name" >>to-write
    done <bundle
    ls profiles >manifest
}

find_dropped_profiles() {
    while read -r name; do
        is_name "$name" || refuse "$manifest is damaged: '$name' is no name for a profile"
        [ -e "profiles/$name" ] || echo "$name" >>to-remove
    done <managed
}

# The files that are not the role's stay, so they have their say in the review.
stage_foreign_profiles() {
    for path in "$live"/*; do
        if [ -e "$path" ] || [ -L "$path" ]; then
            grep -Fqx -- "${path##*/}" manifest to-remove || ln -s "$path" profiles/
        fi
    done
}

mkdir profiles
touch managed to-install to-write to-remove
[ ! -e "$manifest" ] || cp "$manifest" managed
stage_listed_profiles
find_dropped_profiles
stage_foreign_profiles
choose_program

set --
for layer in /usr/lib/v4l2-profile/profiles /usr/local/lib/v4l2-profile/profiles profiles \
    /run/v4l2-profile/profiles; do
    [ ! -d "$layer" ] || set -- "$@" --profile-dir "$layer"
done
"$program" check "$@" >/dev/null
# Status 1 is only a difference.
dry_run=$("$program" apply --dry-run --json "$@") || [ $? = 1 ] || exit 2

printf '{"install": %s, "write": %s, "remove": %s, "dry_run": %s}' \
    "$(json_list to-install)" "$(json_list to-write)" "$(json_list to-remove)" "$dry_run" | tr -d '\n'
