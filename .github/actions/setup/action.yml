name: Set up
description: Installs pnpm, Node and the workspace's dependencies

inputs:
  node-version:
    description: The Node release
    default: "20"

runs:
  using: composite
  steps:
    - uses: pnpm/action-setup@v4
    - uses: actions/setup-node@v4
      with:
        node-version: ${{ inputs.node-version }}
    - run: pnpm install --frozen-lockfile
      shell: bash
