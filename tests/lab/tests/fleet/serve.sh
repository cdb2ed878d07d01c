#!/bin/bash
# Runs in the guest, and carries out what ssh.sh leaves in the folder that both sides can write to.
cd /.lab/job || exit
# Sleeping in `read` starts no process, and processes are dear under emulation.
exec {silence}<> <(:)
for ((number = 1; ; number++)); do
    until [ -e "$number.ready" ]; do read -rt 0.05 -u "$silence"; done
    command=$(<"$number.command")
    (cd && exec sh -c "$command") <"$number.in" >"$number.out" 2>"$number.err"
    echo $? >"$number.status"
done
