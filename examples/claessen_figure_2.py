"""Redraw figure 2 of Claessen (2005): elasticities against the level of variation.

python examples/claessen_figure_2.py [-o FOLDER]
"""

from figures import command_line, save
from matplotlib.figure import Figure

import loopdemog as ld

arguments = command_line(__doc__)
sweeps = {
    name: ld.sweep(ld.example(name)) for name in ("claessen-9", "claessen-10", "oilseed-rape")
}
panels = [
    ("A. Equation 9", "claessen-9", "arcs"),
    ("B. Equation 10", "claessen-10", "arcs"),
    ("C. Oilseed rape", "oilseed-rape", "arcs"),
    ("D. Oilseed rape, means alone", "oilseed-rape", "mean"),
]

figure = Figure(figsize=(12, 7), layout="constrained")
for ax, (title, name, of) in zip(figure.subplots(2, 2).flat, panels, strict=True):
    ld.plot_sweep(sweeps[name], ax, of=of).set_title(title, loc="left")
save(figure, arguments.output / "claessen-figure-2.png")

for name, sweep in sweeps.items():
    turns = {r.rising_loop: r.at for r in sweep.reversals if r.top and r.of == "arcs"}
    for loop, level in turns.items():
        print(f"{name}: from v = {level:.2f}, the top arc is in {'-'.join((*loop, loop[0]))}")
