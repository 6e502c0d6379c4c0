# A scheduled workflow for a self-hosted runner that has the laxity package.
name: timing
on:
  schedule:
    - cron: "0 1 * * *"
  workflow_dispatch:
jobs:
  nightly:
    runs-on: self-hosted
    steps:
      # Outside the workspace, so that earlier nights stay and give the index its trends.
      - run: laxity-nightly --strict --out "$HOME/laxity-nightly"
      - if: always()
        run: cat "$HOME/laxity-nightly/summary.md" >> "$GITHUB_STEP_SUMMARY"
      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: junit
          path: ~/laxity-nightly/junit.xml
