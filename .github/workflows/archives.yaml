# Runs the tests, makes the archives, and runs the demo from each on its own system.
name: archives
on:
  push:
    tags: ["v*"]
  workflow_dispatch:
permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with: { global-json-file: global.json }
      - run: dotnet test

  archives:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with: { global-json-file: global.json }
      - run: deploy/archives
      - uses: actions/upload-artifact@v4
        with: { name: archives, path: artifacts/archives }

  demo:
    needs: archives
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: linux-x64, runner: ubuntu-24.04 }
          - { system: linux-arm64, runner: ubuntu-24.04-arm }
          - { system: osx-x64, runner: macos-15-intel }
          - { system: osx-arm64, runner: macos-15 }
          - { system: win-x64, runner: windows-2025 }
    runs-on: ${{ matrix.runner }}
    defaults:
      run: { shell: bash }
    env:
      SYSTEM: ${{ matrix.system }}
    steps:
      - uses: actions/download-artifact@v4
        with: { name: archives }
      - run: |
          if [[ $SYSTEM == win-* ]]; then unzip -q ./*-"$SYSTEM".zip; else tar -xf ./*-"$SYSTEM".tar.gz; fi
          ./dticluster-*-"$SYSTEM"/dticluster demo demo-results
