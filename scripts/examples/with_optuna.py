"""Optuna: ask for a generation of trials, score them in one call, and tell it the counts."""

import optuna

import knapnumba as kn


def search() -> tuple[int, int]:
    problem = kn.Problem("expknap", "strong")
    genes = {
        f"gene {index}": optuna.distributions.IntDistribution(lower, upper)
        for index, (lower, upper) in enumerate(problem.bounds.tolist())
    }
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(direction="maximize", sampler=optuna.samplers.NSGAIISampler(seed=1))
    for _ in range(30):
        trials = [study.ask(genes) for _ in range(50)]
        counts = problem([[trial.params[gene] for gene in genes] for trial in trials])
        for trial, count in zip(trials, counts.tolist(), strict=True):
            study.tell(trial, count)
    return int(max(trial.value for trial in study.trials[:50])), int(study.best_value)


if __name__ == "__main__":
    print("first generation {:,}, best {:,}".format(*search()))
