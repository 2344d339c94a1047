name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  # What a user does: pip install ., dampheat run, pytest.
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.11", "3.13"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: envs/constraints.txt
      - run: python -m pip install -c envs/constraints.txt .
      - run: dampheat run
        working-directory: ${{ runner.temp }}
      - run: python -m pip install -c envs/constraints.txt ".[test]"
      - run: python -m pytest --numprocesses auto --dist loadfile --no-loadscope-reorder

  lint:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: make lint docs
      - run: .ci/check-wheel "$RUNNER_TEMP"
