# The public interface. __init__.py reads this list, and imports each name when it is first used.
from .engine.megamatrix import megamatrix as megamatrix
from .errors import LoopdemogError as LoopdemogError
from .io.batch import batch as batch
from .io.database import Database as Database
from .io.examples import example as example, examples as examples
from .io.export import export as export
from .io.read import read as read, read_chain as read_chain, read_database as read_database
from .io.saved import load as load, save as save
from .loops.loop import Loop as Loop
from .model import IID as IID, GivenSequence as GivenSequence, Markov as Markov, Model as Model
from .model.families import (
    with_autocorrelation as with_autocorrelation,
    with_chain_between as with_chain_between,
    with_frequency as with_frequency,
    with_variation as with_variation,
)
from .studies.analysis import Analysis as Analysis, Checks as Checks
from .studies.analyze import analyze as analyze, decompose as decompose
from .studies.compare import Comparison as Comparison, compare as compare
from .studies.constant import EigenAnalysis as EigenAnalysis, eigen_analysis as eigen_analysis
from .studies.elasticity import (
    StochasticElasticity as StochasticElasticity,
    stochastic_elasticity as stochastic_elasticity,
)
from .studies.explain import explain as explain
from .studies.explanation import Explanation as Explanation
from .studies.groups import Group as Group, Groups as Groups
from .studies.ltre import (
    LTRE as LTRE,
    Contributions as Contributions,
    PopulationLTRE as PopulationLTRE,
    Regression as Regression,
    ltre as ltre,
)
from .studies.result import Estimate as Estimate
from .studies.reversals import Reversal as Reversal
from .studies.small_noise import SmallNoise as SmallNoise, small_noise as small_noise
from .studies.swap import SwapCheck as SwapCheck, swap_check as swap_check
from .studies.sweep import Sweep as Sweep, sweep as sweep
from .studies.symbolic import SymbolicAnalysis as SymbolicAnalysis, symbolic as symbolic
from .studies.trace import Tracing as Tracing, trace as trace
from .studies.variability import (
    LoopVariability as LoopVariability,
    loop_variability as loop_variability,
)
from .version import __version__ as __version__
from .views.diagrams import diagram as diagram, write_diagram as write_diagram
from .views.plots import (
    plot_elasticity as plot_elasticity,
    plot_loops as plot_loops,
    plot_ltre as plot_ltre,
    plot_sweep as plot_sweep,
)
from .views.report import report as report
