name: tests

on: [push, pull_request]

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: sudo env "PATH=$PATH" .ci/run
      - run: .venv/bin/texelcast doctor

  elsewhere:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Install glslang, which has no wheel for Windows
        if: runner.os == 'Windows'
        run: |
          "$CONDA/Scripts/conda" create --yes --channel conda-forge --prefix "$RUNNER_TEMP/glslang" glslang
          echo "$RUNNER_TEMP/glslang/Library/bin" >> "$GITHUB_PATH"
      - run: python -m pip install --editable ".[test,webgpu]"
      - run: texelcast doctor
      - run: python -m pytest --quiet --numprocesses auto --portable
