---
# The same file that checked the profiles. The apt module would need python3-apt on each host.
- name: Install the package
  ansible.builtin.raw: >-
    env DEBIAN_FRONTEND=noninteractive apt-get --quiet --yes --allow-downgrades --no-remove
    -o DPkg::Lock::Timeout=300 install {{ v4l2_profile_stage | quote }}/*.deb
  when: v4l2_profile_plan.install is truthy
  changed_when: true

- name: Place and apply the profiles
  ansible.builtin.script:
    cmd: place.sh
    executable: /bin/sh
    chdir: "{{ v4l2_profile_stage }}"
  register: v4l2_profile_applied
  # A running service may write a new value first, so what the review found counts too.
  changed_when: >-
    v4l2_profile_differs
    or (v4l2_profile_applied.rc == 0 and (v4l2_profile_applied.stdout_lines | last | from_json).changed)
