"""Control by motor imagery when a display times the onsets, and so may miss a step."""

from teachbmi_ros.nodes.base import run_node
from teachbmi_ros.nodes.displayed_experiment import DisplayedExperiment
from teachbmi_ros.nodes.hybrid_experiment import HybridExperiment


class DisplayedHybridExperiment(DisplayedExperiment, HybridExperiment):
    pass


def main() -> None:
    run_node(DisplayedHybridExperiment)


if __name__ == "__main__":
    main()
