name: Release builds

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-22.04, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      # Each package's licences are links to those at the top.
      - run: git config --global core.symlinks true
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Build the command
        run: |
          cargo build --release --locked --package bluegibbs-cli
          mkdir command
          find target/release -maxdepth 1 -type f \( -name bluegibbs -o -name bluegibbs.exe \) -exec cp {} command \;
          cp README.md LICENSE-* command
          command/bluegibbs stipple docs/images/sample.png --points 500 -o dots.csv
          tar -czf "bluegibbs-$GITHUB_REF_NAME-$RUNNER_OS-$RUNNER_ARCH.tar.gz" -C command .
      - name: Build the wheel
        run: |
          python -m pip install 'maturin>=1.9,<2'
          maturin build --release --locked --manifest-path crates/python/Cargo.toml --out wheels
          python -m pip install wheels/*.whl
          python -c 'import bluegibbs; assert len(bluegibbs.stipple("docs/images/sample.png", points=500)) == 500'
      - uses: actions/upload-artifact@v4
        with:
          name: bluegibbs-${{ matrix.os }}
          path: |
            bluegibbs-*.tar.gz
            wheels/*.whl
          if-no-files-found: error
