---
# Each module costs a start of Python, which takes seconds on a small host. So all profiles travel
# at once, and scripts do the work on them.
- name: Stage the profiles
  ansible.builtin.shell:
    # Not in /tmp, from which a hardened host runs no program.
    cmd: >-
      dpkg --print-architecture &&
      stage=$(mktemp -d /var/cache/v4l2-profile.XXXXXXXX) && cat >"$stage/bundle" && echo "$stage"
    stdin: "{{ lookup('ansible.builtin.template', 'bundle.j2') }}"
  register: v4l2_profile_staged
  check_mode: false
  changed_when: false

- name: Work from the staging folder
  block:
    - name: Find what differs
      ansible.builtin.import_tasks: review.yml

    - name: Correct what differs
      ansible.builtin.import_tasks: converge.yml
      when: not ansible_check_mode

    - name: Fetch snapshots
      ansible.builtin.include_tasks: snapshots.yml
      when: v4l2_profile_snapshot_dir is truthy and not ansible_check_mode
  always:
    # Not by the file module, which would be one more start of Python.
    - name: Remove the staging folder  # noqa: deprecated-command-syntax
      ansible.builtin.raw: rm -rf {{ v4l2_profile_stage | quote }}
      check_mode: false
      changed_when: false
