"""The record of a run leaves out no parameter silently."""

import pytest
from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingParameterExtent

from pushpull.algorithms.declare.given import Given
from pushpull.algorithms.declare.record import record_of


def test_a_parameter_of_a_type_that_cannot_be_recorded_is_an_error():
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("pushpull:findland")
    algorithm.addParameter(QgsProcessingParameterExtent("BOX", "Box", optional=True))
    with pytest.raises(NotImplementedError, match="BOX"):
        record_of(Given(algorithm, {"BOX": "0,1,0,1"}, QgsProcessingContext()))
