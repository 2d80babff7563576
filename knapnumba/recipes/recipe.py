"""A recipe with the space that it was found in: a class of instances that can be published."""

from __future__ import annotations

import json
import os
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from knapnumba.arrays import Integers, Population
from knapnumba.checks import real_number, whole_number
from knapnumba.display import html
from knapnumba.display.text import counted
from knapnumba.errors import InputError
from knapnumba.instances.space import Space
from knapnumba.limits import MAX_POPULATION_ITEMS, MAX_VALUE
from knapnumba.public import public
from knapnumba.recipes.drawing import draw, keeping_remainder
from knapnumba.recipes.genes import AMOUNTS, Amount, Genes, Group, Share
from knapnumba.recipes.words import in_words
from knapnumba.records import file_named

RECIPE_VERSION = 1

_FORMAT = "knapnumba-recipe"
_MOST_GROUPS, _LARGEST_DIVISOR = 100, 10**9  # of a recipe that was edited by hand


@public
@dataclass(frozen=True)
class Recipe:
    """A rule for drawing instances of any size, as `evolve(optimizer="recipe")` finds one.

    `str` gives it in words. `Recipe.load` reads one, and `Result.recipe` is one.

    Examples:
        >>> recipe = kn.Recipe.load("record:combo/50")
        >>> population, capacities = recipe.draw(10, np.random.default_rng(1), items=80)
        >>> population.shape, capacities.shape
        ((10, 80, 2), (10,))
    """

    genes: Genes
    space: Space

    def draw(
        self, individuals: int, rng: np.random.Generator, **sizes: Any
    ) -> tuple[Population, Integers]:
        """New instances, as an array (individuals, items, 2), and their capacities.

        `sizes` replace arguments of its `Space`. Without `max_profit`, that changes in step with
        `max_weight`. A whole `capacity` is lowered by at most 1%, if that gives it the remainder by
        the recipe's divisors that its own capacity has: the hardness often rests on that.
        """
        space = self.space
        if "max_weight" in sizes:
            heaviest = whole_number("max_weight", sizes["max_weight"], 1, MAX_VALUE)
            sizes.setdefault("max_profit", max(space.max_profit * heaviest // space.max_weight, 1))
        space = replace(space, **sizes)
        genes, space = keeping_remainder(self.genes, self.space, space)
        most = MAX_POPULATION_ITEMS // space.items
        return draw([genes] * whole_number("individuals", individuals, 1, most), space, rng)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Older releases pickled a share as a float."""
        groups = tuple(
            group._replace(
                **{
                    name: Share(value)
                    for name in AMOUNTS
                    if isinstance(value := getattr(group, name), float)
                }
            )
            for group in state["genes"].groups
        )
        vars(self).update(state, genes=state["genes"]._replace(groups=groups))

    def __str__(self) -> str:
        return "\n".join(in_words(self.genes, self.space))

    def __repr__(self) -> str:
        return f"<Recipe of {counted(len(self.genes.groups), 'group')} in {self.space}>"

    def _repr_html_(self) -> str:
        return html.tag("b", "Recipe") + html.bullets(in_words(self.genes, self.space))

    def as_dict(self) -> dict[str, Any]:
        """Plain values for JSON."""
        return {
            "format": _FORMAT,
            "version": RECIPE_VERSION,
            "words": in_words(self.genes, self.space),
            "space": {part.name: getattr(self.space, part.name) for part in fields(Space)},
            **self.genes._asdict(),
            "groups": list(map(_group_as_dict, self.genes.groups)),
        }

    @classmethod
    def load(cls, source: str | os.PathLike[str] | dict[str, Any]) -> Recipe:
        """From `as_dict`, or from a JSON file of that or of a result that has a recipe."""
        name = "the recipe" if isinstance(source, dict) else file_named(source)
        try:
            document = source if isinstance(source, dict) else json.loads(Path(name).read_bytes())
            return _from_document(document)
        except OSError as error:
            raise InputError(f"cannot read {name}: {error.strerror}") from None
        except (json.JSONDecodeError, UnicodeDecodeError, RecursionError) as error:
            raise InputError(f"{name} is not JSON: {error}") from None
        except KeyError as error:
            raise InputError(f"{name}: {error} is missing") from None
        except (ValueError, TypeError) as error:
            raise InputError(f"{name}: {error}") from None


def _group_as_dict(group: Group) -> dict[str, Any]:
    """A share is named as one, because other JSON tools rewrite 1.0 as 1."""
    return {
        name: {"share": value.value} if isinstance(value, Share) else value
        for name, value in group._asdict().items()
    }


def _from_document(document: Any) -> Recipe:
    if isinstance(document, dict):
        document = document.get("recipe", document)
    if not isinstance(document, dict) or document.get("format") != _FORMAT:
        raise InputError("there is no recipe in it; evolve --optimizer recipe makes one")
    if whole_number("version", document["version"], 1, MAX_VALUE) > RECIPE_VERSION:
        raise InputError(f"it has recipe format {document['version']}; upgrade knapnumba")
    whole_number("the number of groups", len(document["groups"]), 1, _MOST_GROUPS)
    genes = Genes(
        tuple(map(_group, document["groups"])),
        real_number("place", document["place"], 0, 1),
        whole_number("shortfall", document["shortfall"], 0, _LARGEST_DIVISOR),
    )
    if unknown := set(document["space"]) - {part.name for part in fields(Space)}:
        raise InputError(f"its space has the unknown key {min(unknown)!r}")
    return Recipe(genes, Space(**document["space"]))


def _group(values: dict[str, Any]) -> Group:
    def amount(name: str, sign: int = 0) -> Amount:
        value = values[name]
        if isinstance(value, dict):
            return Share(real_number(f"{name}, as a share,", value["share"], sign, 1))
        return whole_number(
            f'{name}, unless it is {{"share": ...}},', value, sign * MAX_VALUE, MAX_VALUE
        )

    def whole(name: str, least: int) -> int:
        return whole_number(name, values[name], least, _LARGEST_DIVISOR)

    return Group(
        size=amount("size"),
        heaviest=amount("heaviest"),
        spread=amount("spread"),
        divisor=whole("divisor", 1),
        residue=whole("residue", 0),
        slope=real_number("slope", values["slope"], 0, MAX_VALUE),
        offset=amount("offset", -1),
        noise=amount("noise"),
        profit_divisor=whole("profit_divisor", 1),
    )
