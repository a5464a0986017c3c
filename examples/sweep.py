"""Sweeps EPZS's first limit, and plots PSNR against clocks: `python examples/sweep.py [CLIP]`."""

import sys
from functools import partial

from epzs import search
from matplotlib.figure import Figure

import mvcore

frames = list(mvcore.open_clip(*sys.argv[1:], frames=10))
config = mvcore.Config(search=partial(search, first_limit="l1"), range=16)
limits = (0, 256, 512, 1024, 2048, 4096)
runs = [mvcore.profile(frames, config, mvcore.Settings(l1=limit)) for limit in limits]

figure = Figure(layout="constrained")
axes = figure.add_subplot(xlabel="clocks a block", ylabel="PSNR of the prediction, dB")
axes.plot([run.cycles.mean for run in runs], [run.psnr for run in runs], "o-")
for limit, run in zip(limits, runs, strict=True):
    axes.annotate(f" {limit}", (run.cycles.mean, run.psnr))
    print(f"limit {limit:4}: {run.psnr:.2f} dB at {run.cycles.mean:.1f} clocks")
figure.savefig("sweep.png")
