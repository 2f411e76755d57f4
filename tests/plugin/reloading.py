"""A program that twice starts, uses and unloads the plugin the way QGIS's plugin manager does."""

import json
import sys

from qgis import utils
from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback
from running import corridor


def main(plugins):
    application = QgsApplication([], False)
    application.initQgis()
    registry = application.processingRegistry()
    utils.plugin_paths = [plugins]
    utils.updateAvailablePlugins()
    for _ in range(2):
        assert utils.loadPlugin("pushpull") and utils.startPlugin("pushpull")
        parameters = corridor() | {"FACILITY": "memory:", "CANDIDATES": "memory:"}
        algorithm = registry.algorithmById("pushpull:locate")
        results, _ = algorithm.run(parameters, QgsProcessingContext(), QgsProcessingFeedback())
        assert utils.unloadPlugin("pushpull")
        left = {
            "registered": [found.id() for found in [*registry.providers(), *registry.algorithms()]],
            "modules": [name for name in sys.modules if name.startswith("pushpull")],
        }
        print(json.dumps({"margin": results["MARGIN"]} | left))
    del parameters
    application.exitQgis()


if __name__ == "__main__":
    main(sys.argv[1])
