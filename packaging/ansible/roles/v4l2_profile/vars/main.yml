---
v4l2_profile_stage: "{{ v4l2_profile_staged.stdout }}"

# A script's JSON is its last line, since over SSH its warnings come in the same stream.
v4l2_profile_plan: "{{ v4l2_profile_review.stdout_lines | last | from_json }}"
v4l2_profile_devices: "{{ (v4l2_profile_listed.stdout_lines | last | from_json).devices }}"

v4l2_profile_differs: >-
  {{ v4l2_profile_plan.dry_run.changed
     or (v4l2_profile_plan.install + v4l2_profile_plan.write + v4l2_profile_plan.remove) | length > 0 }}

# The profiles leave out a mode, under which one of their values would have no effect.
v4l2_profile_is_blocked: >-
  {{ 'blocked' in v4l2_profile_plan.dry_run.devices | map(attribute='controls') | flatten | map(attribute='outcome') }}
