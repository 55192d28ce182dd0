# Tests on Linux, Windows and macOS, and builds the full `flames` for each. A tag `v…` makes a draft release of them.
name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

env:
  CARGO_TARGET_DIR: ${{ github.workspace }}/target
  CARGO_INCREMENTAL: "0"
  # The least that Cargo.toml names. A newer clippy has new warnings.
  RUSTUP_TOOLCHAIN: "1.95"

defaults:
  run:
    shell: bash

jobs:
  test-linux:
    runs-on: ubuntu-24.04
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile default
      - uses: Swatinem/rust-cache@v2
      - run: .ci/run

  # The integration tests need Xvfb, flam3, ImageMagick and a Unix shell. The others hold the shaders to their
  # reference, here on Direct3D's software driver and on the runner's Metal device.
  test:
    strategy:
      fail-fast: false
      matrix:
        system: [windows-2025, macos-15]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 180
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - uses: Swatinem/rust-cache@v2
      - run: cargo run --locked --profile test --features app -- doctor --backend gpu
      - run: cargo test --locked --workspace --features app --lib
      - run: cargo test --locked --workspace --features app --test engine -- --skip picture_files --skip flam3_turns
      - run: cargo test --locked --workspace --features app --doc

  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: ubuntu-22.04, name: linux-x86_64 }
          - { system: windows-2025, name: windows-x86_64 }
          - { system: macos-15, name: macos-arm64 }
    runs-on: ${{ matrix.system }}
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - uses: Swatinem/rust-cache@v2
      - if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y libasound2-dev
      - run: cargo install --locked --path . --all-features --root installed
      - run: installed/bin/flames fit assets/chelsea.jpg --backend cpu --seconds 5 --image cat.png
      # An archive keeps the program executable, which an artifact alone does not.
      - run: |
          mkdir flames
          cp installed/bin/flames* LICENSE-* README.md flames
          tar -czf "flames-${{ matrix.name }}.tar.gz" flames
      - uses: actions/upload-artifact@v4
        with:
          name: flames-${{ matrix.name }}
          path: flames-${{ matrix.name }}.tar.gz

  release:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: [test-linux, test, build]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --draft --repo "$GITHUB_REPOSITORY" --generate-notes flames-*.tar.gz
        env:
          GH_TOKEN: ${{ github.token }}
