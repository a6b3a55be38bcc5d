# Copy to .github/workflows/gltrace.yml, and change the Build step and the command after `--`.
# Set the repository variable GLTRACE_SOURCE to where pip finds gltrace: a path, or git+URL@REVISION.
name: gltrace

on:
  pull_request:
  push:
    branches: [main]

permissions:
  contents: read
  actions: read
  security-events: write

jobs:
  gltrace:
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"

      - name: Install Mesa, which draws without a GPU
        run: |
          sudo apt-get update
          sudo apt-get install -y --no-install-recommends gcc libc6-dev libegl-dev libgles-dev libegl-mesa0 libgl1-mesa-dri xvfb xauth

      - name: Install gltrace
        env:
          GLTRACE_SOURCE: ${{ vars.GLTRACE_SOURCE }}
        run: python -m pip install "${GLTRACE_SOURCE:?set it to the path or git URL of gltrace}"

      - name: Build
        run: cc -g examples/triangle.c -o app -lEGL -lGLESv2

      - name: Record
        run: xvfb-run -a gltrace run -o app.gltrace --frames 60 -- ./app

      - name: Write the reports
        id: reports
        run: |
          gltrace lint app.gltrace --fail-on never --format sarif -o gltrace.sarif
          gltrace lint app.gltrace --format html -o gltrace.html || test $? = 1

      - name: Gate
        run: gltrace lint app.gltrace --format github

      # Delete this step if the repository has no code scanning.
      - uses: github/codeql-action/upload-sarif@v4
        if: ${{ !cancelled() && steps.reports.outcome == 'success' }}
        with:
          sarif_file: gltrace.sarif
          category: gltrace

      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: gltrace
          path: |
            gltrace.html
            app.gltrace
