# Builds the engine's addon on each system that has one, and tests it there.
name: Addons

on: workflow_call

permissions:
  contents: read

env:
  TURBO_TELEMETRY_DISABLED: 1

jobs:
  build:
    name: ${{ matrix.target }}
    strategy:
      fail-fast: false
      matrix:
        # The containers have a recent GCC over glibc 2.28, the oldest that Node 20 runs on.
        include:
          - { target: linux-x64, runner: ubuntu-24.04, container: quay.io/pypa/manylinux_2_28_x86_64 }
          - { target: linux-arm64, runner: ubuntu-24.04-arm, container: quay.io/pypa/manylinux_2_28_aarch64 }
          - { target: darwin-x64, runner: macos-15-intel }
          - { target: darwin-arm64, runner: macos-15 }
    runs-on: ${{ matrix.runner }}
    container: ${{ matrix.container }}
    timeout-minutes: 30
    env:
      MACOSX_DEPLOYMENT_TARGET: "11.0"
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - name: Let git read a checkout that the container's user does not own
        if: matrix.container
        run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - uses: ./.github/actions/setup
      - run: pnpm exec turbo run build --filter=thalweg
      # A build whose compiler fails goes on with WebAssembly alone. This does not.
      - run: pnpm thalweg doctor --backend native
      - run: pnpm test --filter=@thalweg/engine --filter=@thalweg/tensor
      - uses: actions/upload-artifact@v4
        with:
          name: addon-${{ matrix.target }}
          path: packages/engine/build/${{ matrix.target }}.node
          if-no-files-found: error
