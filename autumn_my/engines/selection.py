"""The engine for a study's `model`."""

from autumn_my.config.study import Study
from autumn_my.engines.age.engine import AgeEngine
from autumn_my.engines.interface import Engine
from autumn_my.engines.seirv.engine import SeirvEngine
from autumn_my.inputs.data import ModelData


def engine_for(study: Study, data: ModelData) -> Engine:
    return (SeirvEngine if study.model == "seirv" else AgeEngine)(study, data)
