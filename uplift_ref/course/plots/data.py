"""Pictures of people, their weights, and what models make of them."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import product

from ...boosting import Model
from ...ensemble import Ensemble, vote
from ...errors import indicators
from ...experiments.worlds import World
from ...support.arithmetic import Weights
from ...support.display import counted
from ...trial import Trial
from .canvas import LEAVE, TREAT, WRONG, File, finish, panels

_KINDS = {
    "loyal: buys either way": ("#777777", "s"),
    "persuadable: buys only if mailed": ("#0072B2", "^"),
    "put off: buys only if left alone": (WRONG, "v"),
    "lost: never buys": ("#cccccc", "o"),
}
_PIXELS = 100


def four_kinds(mix: Mapping[str, Sequence[int]], path: File = None) -> None:
    """A mark for each person. `mix` counts the four kinds in each segment of a hundred."""
    figure, row = panels(len(mix), 3 * len(mix), 3.8)
    for axes, (segment, counts) in zip(row, mix.items()):
        first = 0
        for (label, (colour, marker)), count in zip(_KINDS.items(), counts):
            places = range(first, first + count)
            xs, ys = [k % 10 for k in places], [-(k // 10) for k in places]
            axes.scatter(xs, ys, 110, colour, marker=marker, label=label)
            first += count
        axes.set(title=segment, xticks=[], yticks=[], aspect="equal")
    finish(figure, path, legend_columns=2)


def records(
    trial: Trial, model: Model | None = None, mark_wrong: bool = False, path: File = None
) -> None:
    """A small trial with two features, group by group, on a background of a model's decisions."""
    if len(trial.features) != 2 or any(None in x for x in trial.X):
        raise ValueError("this picture needs a trial with two features, and no missing value")
    across, up = (feature.values for feature in trial.features)
    wrong = indicators(trial, model.decide(trial.X)) if model and mark_wrong else [0] * len(trial.y)
    figure, row = panels(2, 8.5, 3.7, sharey=True)
    for axes, title, group in zip(row, ("treated", "controls"), trial.by_group(range(len(wrong)))):
        for (j, a), (k, b) in product(enumerate(across), enumerate(up)) if model else ():
            treat = model and model.decide([(a, b)])[0]
            label, colour = ("h = 1: treat", TREAT) if treat else ("h = 0: do not", LEAVE)
            axes.fill_between([j - 0.5, j + 0.5], k - 0.5, k + 0.5, color=colour, lw=0, label=label)
        taken: Counter[tuple[object, ...]] = Counter()
        for i in group:
            at = across.index(trial.X[i][0]) + 0.2 * taken[trial.X[i]], up.index(trial.X[i][1])
            taken[trial.X[i]] += 1
            label, fill, ink = ("y = 1", "k", "w") if trial.y[i] else ("y = 0", "w", "k")
            axes.scatter(*at, 330, fill, edgecolors="k", label=label)
            axes.text(*at, str(i), color=ink, ha="center", va="center_baseline")
            if wrong[i]:
                axes.scatter(*at, 640, "none", edgecolors=WRONG, linewidths=3, label="wrong")
        axes.set(title=title, xlabel=trial.names[0], xticks=range(len(across)), xticklabels=across)
        axes.set(xlim=(-0.5, len(across) - 0.5), ylim=(-0.5, len(up) - 0.5))
    row[0].set(ylabel=trial.names[1], yticks=range(len(up)), yticklabels=up)
    finish(figure, path, legend_columns=5, marks=0.55)


def weights(rounds: Sequence[tuple[Weights, Sequence[int]]], path: File = None) -> None:
    """A panel for each round, given as its weights and its indicators of mistakes."""
    figure, row = panels(len(rounds), 0.8 + 2.6 * len(rounds), 3.1, sharey=True)
    for m, (axes, (w, e)) in enumerate(zip(row, rounds), 1):
        for wrong, label, colour in (0, "right", "white"), (1, "wrong", WRONG):
            chosen = [i for i in range(len(w)) if e[i] == wrong]
            heights = [float(w[i]) for i in chosen]
            axes.bar(chosen, heights, color=colour, edgecolor="k", label=f"{label} in this round")
        axes.set(title=f"round {m}", xticks=range(len(w)), xlabel="record")
    row[0].set_ylabel("weight")
    finish(figure, path, legend_columns=2)


def regions(
    world: World, ensemble: Ensemble, rounds: Sequence[int] = (1, 3, 11, 101), path: File = None
) -> None:
    """Whom the treatment helps in a world of two features, and whom the first rounds treat."""
    ticks = [(k + 0.5) / _PIXELS for k in range(_PIXELS)]
    X = [(a, b) for b in ticks for a in ticks]

    def square(values: Sequence[int]) -> list[Sequence[int]]:
        return [values[k : k + _PIXELS] for k in range(0, len(X), _PIXELS)]

    truth = square([int(world.uplift(x) > 0) for x in X])
    maps = {f"after {counted(m, 'round')}": square(ensemble.decide(X, m)) for m in rounds}
    figure, row = panels(len(maps) + 1, 2.3 * (len(maps) + 1), 3.2, sharey=True)
    for axes, (title, decisions) in zip(row, ({"whom it really helps": truth} | maps).items()):
        axes.contourf(ticks, ticks, decisions, [-0.5, 0.5, 1.5], colors=[LEAVE, TREAT])
        axes.contour(ticks, ticks, truth, [0.5], colors="k", linestyles="--", linewidths=1)
        axes.set(title=title, xlabel="first feature", xticks=[], yticks=[], aspect="equal")
    row[0].set_ylabel("second feature")
    for colour, label in (TREAT, "treat"), (LEAVE, "do not treat"):
        row[0].fill([], [], color=colour, label=label)
    row[0].plot([], [], "k--", linewidth=1, label="the true border")
    finish(figure, path, legend_columns=3)


def scores(world: World, ensemble: Ensemble, path: File = None) -> None:
    """For 500 fresh people, the true uplift against tanh(s − V/2)."""
    people, votes = world.people(500), sum(vote(beta) for _, beta in ensemble.members())
    truth = [world.uplift(x) for x in people]
    figure, (axes,) = panels(1, 5.5, 4.6)
    leads = [math.tanh(s - votes / 2) for s in ensemble.score(people)]
    axes.scatter(truth, leads, 12, "#0072B2", alpha=0.6, label="a person")
    axes.axline((0, 0), slope=1, color="k", linestyle="--", label="where the loss is least")
    axes.set(xlabel="true uplift", ylabel="tanh(s − V/2)")
    axes.grid(alpha=0.25)
    finish(figure, path, legend_columns=2)
