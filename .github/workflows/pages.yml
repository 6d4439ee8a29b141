name: Check, and publish to GitHub Pages

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    # Ubuntu's Chromium is a snap, which cannot be shown a simulated USB adapter. Debian's can.
    container: rust:1.95-trixie
    steps:
      - uses: actions/checkout@v4
        with:
          # The released commit's tests are compiled against the crates.
          fetch-depth: 0
      - uses: actions/cache@v4
        with:
          path: ~/.cache/backscatter
          key: tools-${{ hashFiles('scripts/tools.sh', 'scripts/build', 'scripts/test', 'Cargo.lock') }}
      - uses: taiki-e/install-action@v2
        with:
          tool: cargo-binstall
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: rustup component add clippy rustfmt
      - run: .ci/run
      - uses: actions/upload-pages-artifact@v3
        with:
          path: dist

  publish:
    if: github.event_name != 'pull_request'
    needs: check
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v4
