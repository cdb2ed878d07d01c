# Devices, controls, labels and presets come from the program itself.
_v4l2_profile_live() {
    local -a offers
    offers=(${(f)"$(v4l2-profile complete "$LBUFFER" 2>/dev/null)"})
    compadd -Q -S '' -- ${(M)offers:#*=}
    compadd -Q -- ${offers:#*=}
}
