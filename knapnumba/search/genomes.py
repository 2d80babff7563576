"""Between instances and the flat genomes of a `Problem`."""

from knapnumba.arrays import WEIGHT, Integers, Population
from knapnumba.compiled.jit import kernel
from knapnumba.instances.items import fill_two_runs, first_run, offset_of, place_item
from knapnumba.instances.types import Rule


@kernel
def decode(rule: Rule, per_item: int, genomes: Integers, population: Population) -> None:
    for row in range(len(genomes)):
        genome, instance = genomes[row], population[row]
        for place in range(2 if rule.two_kinds else len(instance)):
            item, genes = instance[-place if rule.two_kinds else place], genome[place * per_item :]
            place_item(rule, item, genes[0], genes[1] if per_item == 2 else rule.band_low)
        if rule.two_kinds:
            fill_two_runs(instance, genome[-1])


@kernel
def encode(rule: Rule, per_item: int, population: Population, genomes: Integers) -> None:
    for row in range(len(genomes)):
        genome, instance = genomes[row], population[row]
        for place in range(2 if rule.two_kinds else len(instance)):
            item, genes = instance[-place if rule.two_kinds else place], genome[place * per_item :]
            genes[0] = item[WEIGHT]
            if per_item == 2:
                genes[1] = offset_of(rule, item)
        if rule.two_kinds:
            genome[-1] = first_run(instance)
