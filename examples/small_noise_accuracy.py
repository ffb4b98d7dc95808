"""Show that the errors of the small-noise formula and of β's prediction fall at least as v³.

python examples/small_noise_accuracy.py [-o FOLDER]
"""

import numpy as np
from figures import command_line, save
from matplotlib.figure import Figure

import loopdemog as ld

arguments = command_line(__doc__)
figure = Figure(figsize=(9, 5), layout="constrained")
axes = figure.subplots(1, 2)
for name, smallest in {"claessen-9": 0.05, "claessen-10": 0.05, "oilseed-rape": 0.005}.items():
    levels, errors = smallest * 2.0 ** np.arange(4), []
    for level in levels:
        model = ld.with_variation(ld.example(name), level)
        truth = ld.stochastic_elasticity(model, steps=20_000_000)
        predicted = ld.loop_variability(model).predicted_elasticity
        growth = ld.small_noise(model).log_lambda_s
        errors.append([abs(growth - truth.log_lambda_s), abs(predicted - truth.elasticity).max()])
    for ax, error in zip(axes, np.transpose(errors), strict=True):
        slope = np.log2(error[1] / error[0])
        ax.loglog(levels, error, "o-", label=f"{name}: slope {slope:.1f}")

for ax, title in zip(axes, (r"Error in $\log \lambda_S$", r"Largest error in $E^S$"), strict=True):
    ax.set(xlabel="Variation, v", title=title)
    ax.legend(frameon=False, loc="upper center", bbox_to_anchor=(0.5, -0.2))
save(figure, arguments.output / "small-noise-accuracy.png")
