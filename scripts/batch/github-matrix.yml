# A GitHub Actions workflow that analyses a CMake project in four shards, and merges them.
# It expects the Debian package of bofa-llvm at tools/bofa-llvm.deb: change that to where you keep it.
name: bofa-llvm
on: [push, pull_request]

jobs:
  shard:
    runs-on: ubuntu-latest
    container: debian:12
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
    steps:
      - uses: actions/checkout@v4
      - run: apt-get update && apt-get install --yes cmake make gcc ./tools/bofa-llvm.deb
      - run: cmake -B build -DCMAKE_EXPORT_COMPILE_COMMANDS=ON
      # The merge judges the findings and the inputs that were left out.
      - run: >-
          bofa-llvm -p build --shard ${{ matrix.shard }}/${{ strategy.job-total }}
          --format json --output shard-${{ matrix.shard }}.json
          || test -f shard-${{ matrix.shard }}.json
      - uses: actions/upload-artifact@v4
        with:
          name: shard-${{ matrix.shard }}
          path: shard-${{ matrix.shard }}.json

  merge:
    needs: shard
    runs-on: ubuntu-latest
    container: debian:12
    steps:
      - uses: actions/checkout@v4
      - run: apt-get update && apt-get install --yes ./tools/bofa-llvm.deb
      - uses: actions/download-artifact@v4
        with:
          pattern: shard-*
          merge-multiple: true
      - run: bofa-llvm merge shard-*.json
