"""The filters of rolling-quantiles."""

import rolling_quantiles as rq
from answers import random, report, sample


def stage():
    window = int(random.choice([1, 2, 3, 4, 7, 10, 31, 50, 201]))
    place = random.choice(
        [
            {"portion": int(random.integers(window))},
            {"quantile": float(random.choice([0, 0.1, 0.3, 0.5, 0.99]))},
            {"quantile": random.random(), "alpha": 3 / 8, "beta": 3 / 8},
            {"quantile": 0.9 * random.random(), "alpha": 0, "beta": 1},
        ]
    )
    kind = str(random.choice(["lowPass", "highPass"]))
    return kind, {"window": window, **place}, int(random.choice([1, 1, 2, 3]))


def pipelines():
    for index in range(120):
        stages = [stage() for _ in range(index % 3 + 1)]
        kinds = {"lowPass": rq.LowPass, "highPass": rq.HighPass}
        peer = rq.Pipeline(*(kinds[kind](**own, subsample_rate=rate) for kind, own, rate in stages))
        described = [[kind, {**own, "subsampleRate": rate}] for kind, own, rate in stages]
        samples = sample(700, random.choice([0, 0.05, 0.6]))
        yield "feed", [described, samples], peer.feed(samples)
        yield "lagAndStride", [described], [peer.lag, peer.stride]


def medfilt():
    samples = sample(300, 0.1)
    for window in (1, 4, 9, 30):
        yield "medfilt", [samples, window, {"trailing": True}], rq.medfilt(samples, window)


report({cases.__name__: list(cases()) for cases in (pipelines, medfilt)})
