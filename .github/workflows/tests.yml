# This workflow has not been run on GitHub, and the tests have been run on Linux alone.
name: Tests

on: [push, pull_request]

permissions:
  contents: read

jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.13"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    defaults:
      run:
        shell: bash
    steps:
      - name: Keep the line endings of the test data
        run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - name: Run the README's test command
        run: |
          command=$(grep -m 1 '^python3 -m venv .*pytest' README.md)
          if [ "$RUNNER_OS" = Windows ]; then
            command=$(sed -e 's|\.venv/bin/|.venv/Scripts/|g' -e 's|^python3|python|' <<<"$command")
          fi
          bash -c "$command"
