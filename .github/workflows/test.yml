# SPDX-License-Identifier: MIT OR GPL-2.0

name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    container:
      image: rust:1.95-trixie
      # The toolchain is entered with bubblewrap, which makes mounts.
      options: --privileged
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory '*'
      - run: rustup component add clippy
      - run: .ci/run
