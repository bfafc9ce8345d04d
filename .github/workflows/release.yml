# Publishes the versions that are on main. docs/releasing.md has the steps before it.
name: Release

on: workflow_dispatch

permissions:
  contents: read

concurrency: release

env:
  TURBO_TELEMETRY_DISABLED: 1

jobs:
  addons:
    if: github.ref == 'refs/heads/main'
    uses: ./.github/workflows/addons.yml

  publish:
    needs: addons
    runs-on: ubuntu-24.04
    environment: npm
    timeout-minutes: 30
    permissions:
      contents: write # for the tags
      id-token: write # for provenance
    steps:
      - uses: actions/checkout@v4
      - uses: ./.github/actions/setup
      - name: Build all but the addon, which would need this runner's newer glibc
        run: pnpm build
        env:
          CXX: "false"
      - uses: actions/download-artifact@v4
        with:
          pattern: addon-*
          merge-multiple: true
          path: packages/engine/build
      - run: pnpm thalweg doctor --backend native
      - name: Name this repository in each package, as provenance and the READMEs' links need
        run: |
          address="$GITHUB_SERVER_URL/$GITHUB_REPOSITORY"
          for folder in packages/* apps/cli; do
            (cd "$folder" && npm pkg set repository.type=git "repository.url=git+$address.git" \
              "repository.directory=$folder" "homepage=$address#readme" "bugs=$address/issues")
          done
      - name: Publish, and push the tags
        run: |
          git config user.name 'github-actions[bot]'
          git config user.email '41898282+github-actions[bot]@users.noreply.github.com'
          npm config set "$(npm config get registry | sed 's/^https://'):_authToken" "$NPM_TOKEN"
          # What was published before a failure gets its tag too.
          trap 'git push origin --tags' EXIT
          pnpm release
        env:
          NPM_TOKEN: ${{ secrets.NPM_TOKEN }}
          NPM_CONFIG_PROVENANCE: "true"
