name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ci-${{ github.ref }}
  cancel-in-progress: true

env:
  TURBO_TELEMETRY_DISABLED: 1

jobs:
  test:
    name: Node ${{ matrix.node }}
    strategy:
      fail-fast: false
      matrix:
        node: ["20", current]
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: ./.github/actions/setup
        with:
          node-version: ${{ matrix.node }}
      - run: pnpm typecheck
      - run: pnpm lint
      - run: pnpm api:check
      - run: pnpm test

  addons:
    uses: ./.github/workflows/addons.yml

  # The data sets are not in the repository. The variable is the address of a .tar.gz of their folder.
  full:
    if: vars.THALWEG_DATA_URL != ''
    runs-on: ubuntu-24.04
    container: node:20-bookworm
    timeout-minutes: 60
    env:
      THALWEG_DATA_DIR: /tmp/data
      THALWEG_DATA_URL: ${{ vars.THALWEG_DATA_URL }}
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - name: Let git read a checkout that the container's user does not own
        run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - name: Fetch the data sets
        shell: bash
        run: |
          mkdir "$THALWEG_DATA_DIR"
          curl --fail --silent --show-error --location "$THALWEG_DATA_URL" | tar -xz -C "$THALWEG_DATA_DIR"
      - run: .ci/run
