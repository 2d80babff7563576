"""DEAP's simple evolutionary algorithm, with the paper's operators."""

import random

from deap import algorithms, tools

import knapnumba as kn
from knapnumba.integrations.deap import toolbox


def search() -> tuple[int, int]:
    random.seed(1)
    box = toolbox(kn.Problem("expknap", "strong"))
    statistics = tools.Statistics(lambda individual: int(individual.fitness.values[0]))
    statistics.register("best", max)
    _, log = algorithms.eaSimple(
        box.population(50), box, cxpb=1.0, mutpb=0.1, ngen=60, stats=statistics, verbose=False
    )
    return log[0]["best"], max(log.select("best"))


if __name__ == "__main__":
    print("first generation {:,}, best {:,}".format(*search()))
