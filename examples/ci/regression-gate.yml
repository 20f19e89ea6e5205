# A GitHub Actions workflow that guards a checkout of pqbench against regressions.
name: Regression gate
on: pull_request

permissions:
  contents: read

jobs:
  quality:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: npm ci
      - run: node bin/pqbench.js sweep results/baseline.yaml --out new.json
      - run: >-
          node bin/pqbench.js compare results/baseline.json new.json
          --markdown "$GITHUB_STEP_SUMMARY" --benchmark-json figures.json
      # The action keeps its history in a file, which a cache carries from run to run.
      - uses: actions/cache@v4
        with:
          path: history
          key: pqbench-${{ github.run_id }}
          restore-keys: pqbench-
      - uses: benchmark-action/github-action-benchmark@v1
        with:
          tool: customSmallerIsBetter
          output-file-path: figures.json
          external-data-json-path: history/data.json

  # A runner's speed drifts, so both builds run on the same one, in turn.
  speed:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          ref: ${{ github.event.pull_request.base.sha }}
          path: base
      - uses: actions/checkout@v4
        with:
          path: new
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: (cd base && npm ci) && (cd new && npm ci)
      - run: >-
          node new/bin/pqbench.js compare --paired ./base ./new throughput --queue multiqueue,klsm --threads 2
          --markdown "$GITHUB_STEP_SUMMARY"
