"""Redraw figures of Davison et al. (2010), on nine populations of Anthyllis, and go on to loops.

python examples/anthyllis_figures.py DATA [-o FOLDER]
"""

from figures import command_line, save
from matplotlib.figure import Figure

import loopdemog as ld

arguments = command_line(__doc__, data="anthyllis.csv, or the folder that holds it")
path = arguments.data / "anthyllis.csv" if arguments.data.is_dir() else arguments.data
result = ld.ltre(ld.read_database(path).models())
panels = {
    "Figure 7: means, to first order": {"form": "first_order", "effect": "mean"},
    "Figure 7: variability, to first order": {"form": "first_order", "effect": "variability"},
    "Exact, by component": {},
    "Exact, by loop": {"by": "loop"},
}

figure = Figure(figsize=(14, 8), layout="constrained")
for ax, (title, options) in zip(figure.subplots(2, 2).flat, panels.items(), strict=True):
    ld.plot_ltre(result, ax, **options).set_title(title, loc="left")
save(figure, arguments.output / "anthyllis-contributions.png")

figure = Figure(figsize=(10, 4), layout="constrained")
for ax, measure in zip(figure.subplots(1, 2), ("Smu", "Ssigma"), strict=True):
    ld.plot_elasticity(result.reference, ax, measure=measure).set_title("The reference")
save(figure, arguments.output / "anthyllis-elasticities.png")
print(result)
