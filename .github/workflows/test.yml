name: test

on:
  push:
  pull_request:

permissions:
  contents: read

jobs:
  debian:
    runs-on: ubuntu-latest
    container:
      # Debian 12 packages RenderDoc and its Python module, which the capture tests need.
      image: rust:1.95-bookworm
      # scripts/on makes a mount namespace.
      options: --privileged
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run

  # These runners have neither a Vulkan driver nor the SDK, so shaderc is built from source.
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal --no-self-update
      - run: cargo +1.95 run --locked --release -- scenes
