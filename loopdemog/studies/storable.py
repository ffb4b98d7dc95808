"""The classes that results are made of, and so that a saved file may name."""

from loopdemog.engine.noisy import Noisy
from loopdemog.loops.circuits import Circuits
from loopdemog.loops.conservation import Conservation
from loopdemog.loops.decomposition import Decomposition
from loopdemog.loops.flow import Flow
from loopdemog.loops.loop import Loop
from loopdemog.loops.tally import Tally
from loopdemog.studies.analysis import Analysis, Checks
from loopdemog.studies.compare import Comparison
from loopdemog.studies.constant import EigenAnalysis
from loopdemog.studies.elasticity import StochasticElasticity
from loopdemog.studies.explanation import Explanation, Line, Step
from loopdemog.studies.groups import Group, Groups
from loopdemog.studies.ltre import LTRE, Contributions, PopulationLTRE, Regression
from loopdemog.studies.result import Estimate
from loopdemog.studies.reversals import Reversal
from loopdemog.studies.small_noise import SmallNoise
from loopdemog.studies.swap import Swap, SwapCheck
from loopdemog.studies.sweep import Sweep
from loopdemog.studies.trace import Tracing
from loopdemog.studies.variability import LoopVariability, VariableLoop

_CLASSES = [
    *(Analysis, Checks, Circuits, Comparison, Conservation, Contributions, Decomposition),
    *(EigenAnalysis, Estimate, Explanation, Flow, Group, Groups, Line, Loop, LoopVariability),
    *(LTRE, Noisy, PopulationLTRE, Regression, Reversal, SmallNoise, Step),
    *(StochasticElasticity, Swap, SwapCheck, Sweep, Tally, Tracing, VariableLoop),
]
STORABLE: dict[str, type] = {cls.__name__: cls for cls in _CLASSES}
