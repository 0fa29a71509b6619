- id: shark-check
  name: shark check
  description: Checks each config that shark.toml names. It needs the shark command on the PATH.
  entry: shark check
  language: system
  pass_filenames: false
  files: \.(toml|jsonc?|ya?ml|proto)$
