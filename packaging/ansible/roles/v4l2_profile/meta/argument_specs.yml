---
argument_specs:
  main:
    short_description: Install v4l2-profile, and check, place and apply its profiles
    options:
      v4l2_profile_profiles:
        description:
          - The files that the role keeps in /etc/v4l2-profile/profiles.
          - A file that an earlier run placed is removed once it is not listed.
          - There is no default, so that a forgotten variable removes nothing.
        type: list
        elements: dict
        required: true
        options:
          src:
            description: A profile on the controller. Give this or C(content).
            type: path
          content:
            description: The text of the profile. An empty one masks a vendor's file of this name.
            type: str
          name:
            description:
              - The file's name on the host, by default that of C(src).
              - Letters, digits and C(_.+-), starting with a letter or digit and ending in C(.toml).
            type: str
      v4l2_profile_deb:
        description: A package file on the controller. With neither this nor the folder, the host's apt sources serve.
        type: str
        default: ""
      v4l2_profile_deb_dir:
        description: A folder on the controller, from which each host gets the package for its architecture.
        type: str
        default: ""
      v4l2_profile_version:
        description: The version to have from the folder or the apt sources. If empty, any installed one will do.
        type: str
        default: ""
      v4l2_profile_snapshot_dir:
        description: A folder on the controller that gets HOST/CAMERA.toml for each device.
        type: str
        default: ""
