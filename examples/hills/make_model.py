"""Writes the model of line.toml beside this script: folded beds with a slow lens, under hills."""

from pathlib import Path

import numpy as np

FOLDER = Path(__file__).parent
x, z = np.meshgrid(np.arange(0, 3001, 15.0), np.arange(150, -1201, -15.0), indexing="ij")

fold = 160 * np.exp(-(((x - 1700) / 550) ** 2)) - 0.04 * x
age = fold - z  # the depth of each bed before it was folded
speed = 1900 + 0.55 * age.clip(0)
for depth, jump in ((300, 250), (520, 400), (780, -300), (900, 700)):
    speed += jump * (age > depth)
speed -= 700 * ((age > 520) & (z > -470))  # gas, trapped at the top of the fold
np.save(FOLDER / "vp.npy", speed.round().astype(np.int16))

places = np.arange(0, 3001, 100.0)
heights = 60 + 45 * np.sin(places / 330) + 25 * np.sin(places / 170 + 1)
np.savetxt(FOLDER / "ground.csv", np.c_[places, heights], fmt="%.1f", delimiter=",", header="x,z", comments="")
