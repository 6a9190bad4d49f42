"""The engine for a study's `model`."""

from autumn_my.config.study import Study
from autumn_my.engines.age.engine import AgeEngine
from autumn_my.engines.interface import Engine
from autumn_my.engines.seirv.engine import SeirvEngine
from autumn_my.inputs.load import Inputs


def engine_for(study: Study, inputs: Inputs) -> Engine:
    return (SeirvEngine if study.model == "seirv" else AgeEngine)(study, inputs)
