
# Devices, controls, labels and presets come from the program itself.
_v4l2_profile_live() {
    local offers
    if ! offers=$("${COMP_WORDS[0]}" complete "${COMP_LINE:0:COMP_POINT}" 2>/dev/null); then
        _v4l2__profile "$@"
        return
    fi
    mapfile -t COMPREPLY < <(printf '%s' "$offers")
    if [[ ${COMPREPLY[0]-} == *= ]]; then
        compopt -o nospace 2>/dev/null
    fi
    # bash replaces only what follows the last "=" that was typed.
    local typed=${COMP_LINE:0:COMP_POINT}
    typed=${typed##* }
    if [[ $typed == *=* && $COMP_WORDBREAKS == *=* ]]; then
        COMPREPLY=("${COMPREPLY[@]#"${typed%=*}="}")
    fi
}
complete -F _v4l2_profile_live -o bashdefault -o default v4l2-profile
