# Packs a tree from `make package-tree`. scripts/build-dist defines tree, crate_version, licenses and users.
# The scriptlets use no macros of systemd, so that any host can build the package.

Name:     v4l2-profile
Version:  %{crate_version}
Release:  1
Summary:  Keep V4L2 camera settings applied
License:  %{licenses}
Requires: udev

# The same input gives the same bytes.
%global _buildhost reproducible
%global use_source_date_epoch_as_buildtime 1
%global clamp_mtime_to_source_date_epoch 1
%global _binary_payload w6.xzdio
# The program is stripped already, and may be for another processor.
%global __os_install_post %{nil}
%global debug_package %{nil}
%global _build_id_links none

%description
A camera forgets its exposure, focus and white balance when it loses power.
v4l2-profile keeps such settings in small TOML files, and writes them again
after every plug, boot, resume and stream start.

%install
mkdir -p %{buildroot}
cp -R "%{tree}"/. %{buildroot}

# No step may fail the install: a profile can be broken, and a camera can refuse.
%post
%include %{users}
if [ "$1" = 1 ] && command -v systemctl >/dev/null; then
    # One at a time, since a masked unit fails the whole command.
    systemctl --quiet --no-reload enable v4l2-profile.service || :
    systemctl --quiet --no-reload enable v4l2-profile-resume.service || :
    systemctl --quiet --global enable v4l2-profile.service || :
fi
/usr/bin/v4l2-profile setup --load-rule >/dev/null || :
if [ -d /run/systemd/system ]; then
    systemctl daemon-reload || :
    if systemctl --quiet is-enabled v4l2-profile.service; then
        systemctl restart v4l2-profile.service || :
    else
        systemctl try-restart v4l2-profile.service || :
    fi
    # shellcheck disable=SC2016 # each user's shell expands it
    for_each_user 'systemctl --user daemon-reload
        systemctl --user --quiet is-enabled v4l2-profile.service || try=try-
        systemctl --user "${try-}restart" v4l2-profile.service'
fi

%preun
%include %{users}
if [ "$1" = 0 ] && command -v systemctl >/dev/null; then
    systemctl --quiet --no-reload disable v4l2-profile.service v4l2-profile-resume.service || :
    systemctl --quiet --global disable v4l2-profile.service || :
    if [ -d /run/systemd/system ]; then
        systemctl stop v4l2-profile.service || :
        for_each_user 'systemctl --user stop v4l2-profile.service'
    fi
fi

%postun
%include %{users}
if [ "$1" = 0 ] && [ -d /run/systemd/system ]; then
    systemctl daemon-reload || :
    for_each_user 'systemctl --user daemon-reload'
fi

%files
%dir /etc/v4l2-profile
%dir /etc/v4l2-profile/profiles
/usr/bin/v4l2-profile
/usr/lib/systemd/system/*
/usr/lib/systemd/user/*
/usr/lib/udev/rules.d/*
/usr/share/bash-completion/completions/*
/usr/share/fish/vendor_completions.d/*
/usr/share/zsh/site-functions/*
/usr/share/v4l2-profile
%doc /usr/share/doc/v4l2-profile
%doc /usr/share/man/man?/*
%license /usr/share/licenses/v4l2-profile
