---
v4l2_profile_stage: "{{ v4l2_profile_staged.stdout_lines | last }}"

# dpkg's and not the kernel's: a Raspberry Pi often runs an armhf system on a 64-bit kernel.
v4l2_profile_architecture: "{{ v4l2_profile_staged.stdout_lines | first }}"
v4l2_profile_pattern: >-
  {{ v4l2_profile_deb_dir }}/v4l2-profile_{{ v4l2_profile_version or '*' }}_{{ v4l2_profile_architecture }}.deb
v4l2_profile_candidates: "{{ query('ansible.builtin.fileglob', v4l2_profile_pattern) }}"

# A script's JSON is its last line, since over SSH its warnings come in the same stream.
v4l2_profile_plan: "{{ v4l2_profile_review.stdout_lines | last | from_json }}"
v4l2_profile_devices: "{{ (v4l2_profile_listed.stdout_lines | last | from_json).devices }}"

v4l2_profile_differs: >-
  {{ v4l2_profile_plan.dry_run.changed
     or (v4l2_profile_plan.install + v4l2_profile_plan.write + v4l2_profile_plan.remove) | length > 0 }}

# The profiles leave out a mode, under which one of their values would have no effect.
v4l2_profile_is_blocked: >-
  {{ 'blocked' in v4l2_profile_plan.dry_run.devices | map(attribute='controls') | flatten | map(attribute='outcome') }}
