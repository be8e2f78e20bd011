"""Adds materials to a case without changing its exact answer."""
import random

from substances import SUBSTANCES

from .problem import Keys, Setup

ABSENT = ("helium", "water", "aluminium", "nitromethane")
SHAPES = ("box", "sphere")


def with_a_copy(region: Keys, shape: Keys, suffix: str, rng: random.Random) -> tuple[str, Keys]:
    """One of the region's materials, and a region of the same state and another shape that has its copy."""
    state = {key: value for key, value in region.items() if key not in SHAPES} | shape
    if "material" in region:
        return region["material"], state | {"material": region["material"] + suffix}
    chosen = rng.choice(list(region["mixture"]))
    mixture = {name + suffix * (name == chosen): share for name, share in region["mixture"].items()}
    return chosen, state | {"mixture": mixture}


def with_materials(setup: Setup, count: int, rng: random.Random) -> Keys:
    """Each new material is a copy that fills a part of a region, or is absent. Their order is random."""
    materials = dict(setup.case["materials"])
    layers = [[region] for region in setup.case["regions"]]
    extra = count - len(materials)
    choices = zip(rng.sample(setup.parts, extra), rng.sample(ABSENT, extra))
    for number, ((index, shape), absent) in enumerate(choices):
        if rng.random() < 0.6:
            suffix = f"_copy{number}"
            original, region = with_a_copy(layers[index][0], shape, suffix, rng)
            materials[original + suffix] = materials[original]
            layers[index].append(region)
        else:
            materials[f"absent_{absent}"] = SUBSTANCES[absent].definition
    return setup.case | {
        "materials": dict(rng.sample(list(materials.items()), count)),
        "regions": [region for layer in layers for region in layer],
    }
