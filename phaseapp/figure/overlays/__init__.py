"""The layers of the main picture, a file for each, and the order in which they are drawn."""

from .arguments import Arguments
from .basins import Basins
from .chance import Chance
from .cycles import Cycles
from .data_path import DataPath
from .diagonal import Diagonal
from .drift_note import DriftNote
from .eigenvectors import Eigenvectors
from .equilibria import Equilibria
from .equilibrium_curves import EquilibriumCurves
from .field import Field
from .fixed_step import FixedStep
from .ghost import Ghost
from .impossible import Impossible
from .levels import Levels
from .nullclines import Nullclines
from .overlay import Overlay
from .phase_line import PhaseLine
from .pointers import Pointers
from .runs import Runs
from .separatrices import Separatrices
from .several import SeveralValues
from .signs import Signs
from .slice_note import SliceNote
from .stage_ray import StageRay
from .starts import Starts
from .strobe import Strobe
from .thresholds import Thresholds
from .totals import Totals
from .trapping import TrappingRegion

# From the bottom up. Those below the trajectories are kept as pixels while only the selection
# changes.
BELOW_RUNS: tuple[Overlay, ...] = (
    SliceNote(),
    DriftNote(),
    PhaseLine(),
    Diagonal(),
    Basins(),
    Impossible(),
    Levels(),
    Field(),
    Totals(),
    StageRay(),
    Ghost(),
    Thresholds(),
    Nullclines(),
    Signs(),
    EquilibriumCurves(),
    Separatrices(),
    Chance(),
    FixedStep(),
)
ABOVE_RUNS: tuple[Overlay, ...] = (
    SeveralValues(),
    Arguments(),
    TrappingRegion(),
    Runs(),
    Cycles(),
    Strobe(),
    DataPath(),
    Eigenvectors(),
    Starts(),
    Equilibria(),
    Pointers(),
)

# These lead the legend, since it leaves out from the end what it has no room for.
_FIRST = (
    Totals,
    DriftNote,
    SliceNote,
    DataPath,
    Arguments,
    TrappingRegion,
    Nullclines,
    Equilibria,
    EquilibriumCurves,
    Cycles,
    Strobe,
    Separatrices,
    Basins,
    Ghost,
    FixedStep,
    Chance,
    Runs,
    Starts,
)
IN_LEGEND_ORDER = sorted(
    BELOW_RUNS + ABOVE_RUNS,
    key=lambda overlay: _FIRST.index(type(overlay)) if isinstance(overlay, _FIRST) else len(_FIRST),
)
