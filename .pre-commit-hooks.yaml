- id: shark-check
  name: shark check
  description: Checks each config that shark.toml names and git tracks. It needs the shark command on the PATH.
  entry: shark check --tracked
  language: system
  pass_filenames: false
  files: &configs_and_schemas (?i)\.(toml|jsonc?|ya?ml|txtpb|textproto|textpb|pbtxt|prototxt|pb\.txt|config|proto|binpb|pb|desc|protoset)$

- id: shark-check-pip
  name: shark check
  description: The same, and pre-commit installs the command by itself, with pip.
  entry: shark check --tracked
  language: python
  pass_filenames: false
  files: *configs_and_schemas
