---
# ansible-playbook -i INVENTORY example.yml -e v4l2_profile_deb_dir=../../target/dist [--check]
- name: Keep the cameras' settings applied
  hosts: all
  become: true
  gather_facts: false
  roles:
    - role: v4l2_profile
      vars:
        v4l2_profile_profiles:
          - src: ../../profiles/mains-50hz.toml
            name: 10-mains.toml
          - src: ../../profiles/c920-desk.toml
            name: 50-desk.toml
