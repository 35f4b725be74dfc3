# Needs no secret and no private data: the tests on real catalogs are skipped.
name: Checks

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  check:
    name: ${{ matrix.name }}
    runs-on: ubuntu-24.04 # it comes with Chromium and its driver
    timeout-minutes: 40
    strategy:
      fail-fast: false
      matrix:
        include:
          - {name: Style and types, command: make lint}
          - {name: Tests, command: make test}
          - {name: Wheel and git installs, command: .ci/check-installs}
          - {name: Manual, command: make docs}
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0 # the git install clones this checkout
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: envs/requirements.txt
      - name: Install pdftotext, for the tests of printed pages
        if: matrix.name == 'Tests'
        run: sudo apt-get update -qq && sudo apt-get install -qq -y poppler-utils
      - run: ${{ matrix.command }}
      - name: Keep the manual's site
        if: matrix.name == 'Manual'
        uses: actions/upload-artifact@v4
        with:
          name: manual
          path: site/
