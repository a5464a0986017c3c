# Checks an exported core on every push. Copy it to .github/workflows/, and set the four paths.
# It takes mvcore from a submodule, so the model is the one that the Verilog was exported with.
name: Motion core

on:
  push:
  pull_request:

permissions:
  contents: read

env:
  MVCORE: third_party/mvcore
  CORE: rtl/motion # from: mvcore verilog --bus axi --name motion -o rtl/motion
  NAME: motion
  CLIP: clips/camera.y4m
  MVCORE_CACHE: ${{ github.workspace }}/.mvcore-cache

jobs:
  check:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
        with:
          submodules: true

      - uses: actions/setup-python@v7
        with:
          python-version: "3.12"
          cache: pip
          cache-dependency-path: ${{ env.MVCORE }}/pyproject.toml

      # The simulators, the compiled model, builds and routed results. mvcore checks each entry and
      # makes what is missing, so an older cache is a good start.
      - uses: actions/cache@v6
        with:
          path: ${{ env.MVCORE_CACHE }}
          key: mvcore-${{ runner.os }}-${{ hashFiles(format('{0}/**/*.py', env.MVCORE), format('{0}/*', env.CORE)) }}
          restore-keys: mvcore-${{ runner.os }}-

      - name: Install
        run: |
          pip install "./${MVCORE}[fpga]"
          mvcore setup

      - name: Lint
        run: mvcore run verilator --lint-only -Wall "$CORE/$NAME.v"

      - name: Compare the Verilog with the model
        run: mvcore cosim "$CLIP" --verilog "$CORE" --frames 3 --stalls 0.3 --junit cosim.xml

      - name: Hold every frame to its clocks
        run: mvcore profile "$CLIP" --config "$CORE/$NAME.toml" --max-clocks 180 --html profile.html

      - name: Hold the core to its area and Fmax
        run: mvcore synth --config "$CORE/$NAME.toml" --bus axi --min-fmax 80 --max-lut4 12000

      - uses: actions/upload-artifact@v7
        if: ${{ !cancelled() }}
        with:
          name: motion-core
          path: |
            cosim.xml
            mismatch.vcd
            profile.html
