---
- name: Take a snapshot of each device
  ansible.builtin.script:
    cmd: snapshot.sh
    executable: /bin/sh
    chdir: "{{ v4l2_profile_stage }}"
  register: v4l2_profile_listed
  changed_when: false

- name: Fetch each snapshot
  ansible.builtin.fetch:
    src: "{{ v4l2_profile_stage }}/{{ item.node | basename }}.toml"
    dest: "{{ v4l2_profile_snapshot_dir }}/{{ inventory_hostname }}/{{ lookup('ansible.builtin.template', 'snapshot-name.j2') | trim }}"
    flat: true
  loop: "{{ v4l2_profile_devices }}"
  loop_control:
    label: "{{ item.node }}"
  # The host is as it was, whatever an automatic exposure has done to the snapshot.
  changed_when: false
