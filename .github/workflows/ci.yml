name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    timeout-minutes: 40
    container:
      # .ci/run installs Debian's tor and Chromium, as root.
      image: node:20-bookworm
      # The private Tor network runs in a network namespace of its own.
      options: --cap-add SYS_ADMIN --cap-add NET_ADMIN --security-opt apparmor=unconfined --shm-size 1g
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/run
      - run: npm run coverage
      - uses: actions/upload-artifact@v4
        with:
          name: coverage
          path: build/coverage
