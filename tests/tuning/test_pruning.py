from dataclasses import replace

from hfsbench.tuning.trials import Objective


def test_a_feasible_trial_is_not_pruned_behind_one_that_it_beats(tune, made_up, monkeypatch):
    """The defaults have the lowest mean, but one infeasible run, so they cannot win."""
    run = Objective.run

    def with_a_broken_cap(self, trials, replicates):
        made = run(self, trials, replicates)
        if trials == [{"share": 0.5}]:
            made[0][-1] = replace(made[0][-1], feasible=False)
        return made

    monkeypatch.setattr(Objective, "run", with_a_broken_cap)
    words = "tuner.factors.share=interval(0.8,1)", "tuner.trials=3", "tuner.fresh_seeds=0"
    tuning = tune(made_up("Unmarked"), *words).tunings[0]
    assert [(t.status, t.infeasible) for t in tuning.trials] == [
        ("complete", 1),
        ("complete", 0),
        ("complete", 0),
    ]
    assert tuning.best.number > 0
