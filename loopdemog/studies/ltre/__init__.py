"""Life table response experiments: why populations differ in growth (Davison et al. 2010)."""

from loopdemog.studies.ltre.results import LTRE, Contributions, PopulationLTRE, Regression
from loopdemog.studies.ltre.study import ltre

__all__ = ["LTRE", "Contributions", "PopulationLTRE", "Regression", "ltre"]
