#!/bin/sh
# Stands in for ssh, since the guest has no network: has serve.sh run the last argument.
# FLEET_LAB is the temporary folder of the lab. Commands run one at a time.
set -eu
cd "${FLEET_LAB:?}"/*/exchange
for command; do :; done

number=$(($(find . -name '*.ready' | wc -l) + 1))
printf %s "$command" >"$number.command"
# With nothing to send, Ansible gives ssh a terminal that never ends.
if [ -t 0 ]; then :; else cat; fi >"$number.in"
touch "$number.ready"

until [ -s "$number.status" ]; do
    # The lab removes its folder when the guest ends.
    [ -e "$number.ready" ] || { echo 'the guest is gone' >&2 && exit 255; }
    sleep 0.05
done
cat "$number.out"
cat "$number.err" >&2
exit "$(cat "$number.status")"
