"""Optuna: ask for a generation of trials, score them in one call, and tell it the counts."""

import optuna

import knapnumba as kn


def search(problem: kn.Problem, seed: int, size: int = 50) -> None:
    genes = {
        f"gene {index}": optuna.distributions.IntDistribution(lower, upper)
        for index, (lower, upper) in enumerate(problem.bounds.tolist())
    }
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    sampler = optuna.samplers.NSGAIISampler(population_size=size, seed=seed)
    study = optuna.create_study(direction="maximize", sampler=sampler)
    while problem.evaluations_left:
        trials = [study.ask(genes) for _ in range(size)]
        counts = problem([[trial.params[gene] for gene in genes] for trial in trials])
        for trial, count in zip(trials, counts.tolist(), strict=True):
            study.tell(trial, count)


if __name__ == "__main__":
    print(kn.evolve("expknap", "strong", search, evaluations=1_500, seed=1))
