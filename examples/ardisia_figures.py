"""Redraw figures of Tuljapurkar, Horvitz and Pascarella (2003), on Ardisia and hurricanes.

python examples/ardisia_figures.py DATA [-o FOLDER]
"""

import numpy as np
from figures import command_line, save
from matplotlib.figure import Figure

import loopdemog as ld

arguments = command_line(
    __doc__, data="the folder with ardisia.csv and ardisia-hurricane-*.csv, or that file"
)
folder = arguments.data if arguments.data.is_dir() else arguments.data.parent
chains = {p: ld.read_chain(folder / f"ardisia-hurricane-{p}.csv") for p in (0.0081, 0.081, 0.81)}
model = ld.read(folder / "ardisia.csv", environment=chains[0.081])


def with_hurricanes(frequency: float) -> ld.Model:
    """The chain is linear in the frequency of hurricanes."""
    return ld.with_chain_between(model, chains, frequency)


frequencies = np.linspace(0.0081, 0.81, 25)
environments = [with_hurricanes(p).environment for p in frequencies]
figure = Figure(figsize=(11, 3.8), layout="constrained")
canopy, growth = figure.subplots(1, 2)
canopy.plot(frequencies, [e.autocorrelation for e in environments], label="autocorrelation")
canopy.plot(frequencies, [e.stationary[-1] for e in environments], "--", label="closed canopy")
canopy.plot(frequencies, [e.stationary[0] for e in environments], ":", label="most open canopy")
canopy.set(
    xlabel="Hurricane frequency", ylabel="Autocorrelation, or share of years", title="Figure 2"
)
canopy.legend(frameon=False, fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
sweep = ld.sweep(with_hurricanes, frequencies, parameter="hurricane frequency", steps=1_000_000)
ld.plot_sweep(sweep, growth, of="growth").set_title("Figure 3")
save(figure, arguments.output / "ardisia-growth.png")

result = ld.stochastic_elasticity(model)
figure = Figure(figsize=(17, 10), layout="constrained")
axes = figure.subplots(2, 3).flat
for ax, measure in zip(axes, ("S", "A", "M", "Smu", "Ssigma"), strict=False):
    ld.plot_elasticity(result, ax, measure=measure)
figure.axes[5].set_axis_off()
save(figure, arguments.output / "ardisia-elasticities.png")
print(result)
