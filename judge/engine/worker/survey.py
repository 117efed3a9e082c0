"""Finds out what this machine can do, for a judge that runs on another."""

from judge.engine import keys
from judge.engine.jobs import Abilities
from judge.engine.worker.workshop import Workshop
from judge.errors import UserError
from judge.sandbox.support import support


def survey(shop: Workshop) -> Abilities:
    languages, lacking = {}, {}
    for name in shop.registry.languages:
        try:
            toolchain = shop.toolchains.find(name)
        except UserError as error:
            lacking[name] = (error.problem, error.remedy)
        else:
            languages[name] = (str(toolchain.values["version"]), *toolchain.language.flags)
    confinement = support()
    return Abilities(
        judge=keys.judge_key(),
        obstacle="" if confinement.available else confinement.summary,
        languages=languages,
        lacking=lacking,
        plugins=keys.plugin_keys(shop.registry),
    )
