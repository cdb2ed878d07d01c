
# Devices, controls, labels and presets come from the program itself.
function __fish_v4l2_profile_live
    v4l2-profile complete (commandline --current-process --cut-at-cursor) 2>/dev/null
end
complete -c v4l2-profile -n __fish_v4l2_profile_live -f -a '(__fish_v4l2_profile_live)'
complete -c v4l2-profile -n '__fish_seen_subcommand_from show set snapshot restore save diff apply reset import' -s d -l device -x -a '(__fish_v4l2_profile_live)'
complete -c v4l2-profile -n '__fish_seen_subcommand_from save diff apply' -l preset -x -a '(__fish_v4l2_profile_live)'
