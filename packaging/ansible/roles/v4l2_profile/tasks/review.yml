---
# These tasks write only to the staging folder, so they run in check mode too.
- name: Require one package for the host's architecture
  ansible.builtin.fail:
    msg: "{{ v4l2_profile_candidates | length }} files match {{ v4l2_profile_pattern }}, and exactly one must"
  when: v4l2_profile_deb is falsy and v4l2_profile_deb_dir is truthy and v4l2_profile_candidates | length != 1

- name: Stage the package
  ansible.builtin.copy:
    src: "{{ v4l2_profile_deb or v4l2_profile_candidates | first }}"
    dest: "{{ v4l2_profile_stage }}/given.deb"
    mode: "0644"
  when: v4l2_profile_deb is truthy or v4l2_profile_deb_dir is truthy
  check_mode: false
  changed_when: false
  diff: false

- name: Check the profiles against the cameras
  ansible.builtin.script:
    cmd: review.sh {{ v4l2_profile_version | quote }}
    executable: /bin/sh
    chdir: "{{ v4l2_profile_stage }}"
  register: v4l2_profile_review
  check_mode: false
  changed_when: false

- name: Report the differences
  ansible.builtin.debug:
    msg: "{{ lookup('ansible.builtin.template', 'differences.j2').splitlines() }}"
  when: v4l2_profile_differs or v4l2_profile_plan.dry_run.errors is truthy
  changed_when: ansible_check_mode and v4l2_profile_differs
  # In a real run, applying has the last word on a camera that does not answer.
  failed_when: v4l2_profile_is_blocked or (ansible_check_mode and v4l2_profile_plan.dry_run.errors is truthy)
