# For https://pre-commit.com. Both take their inputs and options from the project's bofa-llvm.toml.
- id: bofa-llvm
  name: bofa-llvm
  description: Fails on buffer overflows that are not in the baseline.
  entry: bofa-llvm
  language: system
  types: [c]
  pass_filenames: false
- id: bofa-llvm-changed
  name: bofa-llvm, on changed lines
  description: Fails on buffer overflows that touch the lines of the commit.
  entry: bofa-llvm --changed HEAD
  language: system
  types: [c]
  pass_filenames: false
