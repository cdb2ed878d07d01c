---
galaxy_info:
  author: The v4l2-profile contributors
  description: Keep the settings of V4L2 cameras applied
  license: MIT
  min_ansible_version: "2.12"
  platforms:
    - name: Debian
    - name: Ubuntu
dependencies: []
