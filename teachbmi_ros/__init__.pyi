from .common.errors import InputError as InputError
from .common.errors import RunFault as RunFault
from .decoding.assessment import Assessment as Assessment
from .decoding.base import EpochClassifier as EpochClassifier
from .decoding.evaluation import evaluate_decoder as evaluate_decoder
from .decoding.model import Decoder as Decoder
from .decoding.scorers import LinearScorer as LinearScorer
from .decoding.training import train_decoder as train_decoder
from .eeg.epochs import Epoch as Epoch
from .eeg.epochs import EpochLayout as EpochLayout
from .eeg.epochs import Trials as Trials
from .eeg.files.trials import load_trials as load_trials
from .eeg.preprocessing import Preprocessing as Preprocessing
from .paradigms.imagery.decoding.decoder import CommandDecoder as CommandDecoder
from .paradigms.steps.offline import Simulation as Simulation
from .paradigms.steps.policies.bayes import Bayes as Bayes
from .paradigms.steps.policies.q_learning import QLearning as QLearning
from .paradigms.steps.policies.self_calibrating import SelfCalibrating as SelfCalibrating
from .teaching.policy import Policy as Policy
from .teaching.settings import PolicySettings as PolicySettings
from .teaching.task_files import load_task as load_task
from .teaching.tasks import Diamond as Diamond
from .teaching.tasks import Grid as Grid
from .teaching.tasks import Line as Line
from .teaching.tasks import Task as Task

__version__: str
