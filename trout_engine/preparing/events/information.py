"""How much a set of marks tells about a recording: the same measure for any cut, at any scale.

Each octave has a waveform and a loudness. Both are predicted from the time to the nearest mark
alone, and the information is how much better that is than no prediction. A missed event stays
unpredicted, and a false mark, or a second one within an event, blurs the prediction of the rest.
"""

from collections import defaultdict

import numpy as np

from .matching import quantile
from .pyramid import Pyramid, blur

# An octave with fewer points tells nothing.
_FEWEST_POINTS = 64
# The time to a mark is told in bins that double, so a mark tells most about what is near it.
_LAGS = np.append(0, 2 ** np.arange(40))


class Information:
    """Call it with rising marks, for the information in nats."""

    def __init__(self, pyramid: Pyramid) -> None:
        self._length = pyramid.length
        by_step: dict[int, list[tuple[np.ndarray, float]]] = defaultdict(list)
        for k in range((pyramid.length // _FEWEST_POINTS).bit_length()):
            octave = pyramid.octave(k)
            power = blur(blur(np.square(octave).mean(axis=0, keepdims=True))[:, ::2])[:, ::2]
            # Both are compressed, so that one large event does not outweigh many small ones.
            by_step[4 << k].append((np.log(power + pyramid.background(power))[0], 1))
            if k:
                usual = np.median(np.abs(octave[:, :: 1 + octave.shape[1] // 2000]), axis=1)
                waves = np.arcsinh(octave / np.maximum(2 * usual, 1e-10)[:, None])
                # An octave has half as many independent values as points.
                by_step[1 << k] += [(wave, 0.5 / len(waves)) for wave in waves]
        # Each has a step, running sums (traces, points), sums of squares, and the traces' weights.
        self._parts: list[tuple[int, np.ndarray, np.ndarray, np.ndarray]] = []
        for step, own in by_step.items():
            traces, weights = map(np.array, zip(*own, strict=True))
            traces -= traces.mean(axis=1, keepdims=True)
            sums = np.zeros((len(traces), traces.shape[1] + 1))
            np.cumsum(traces, axis=1, out=sums[:, 1:])
            self._parts.append((step, sums, np.square(traces).sum(axis=1) + 1e-30, weights))

    def __call__(self, marks: np.ndarray) -> float:
        if len(marks) < 2:
            return 0.0
        borders = np.concatenate([[0], (marks[1:] + marks[:-1]) / 2, [self._length]])
        reach, total = quantile(np.diff(borders), 0.9), 0.0
        for step, sums, squares, weights in self._parts:
            points = sums.shape[1] - 1
            lags = _LAGS[: np.searchsorted(_LAGS, reach / step) + 1]
            ends = np.minimum(np.rint(borders / step), points).astype(int)[:, None]
            edges = np.rint(marks / step).astype(int)[:, None] + np.append(-lags[:0:-1], lags)
            edges = np.minimum(np.maximum(edges, ends[:-1]), ends[1:])
            at_edges, counts = sums.take(edges, axis=1), np.diff(edges.sum(axis=0))
            # Each mark has its own level, or any marks within a loud passage would tell of that.
            levels = (at_edges[..., -1] - at_edges[..., 0]) / np.maximum(
                edges[:, -1] - edges[:, 0], 1
            )
            by_lag = np.diff(at_edges.sum(axis=1) - levels @ edges)
            explained = (np.square(by_lag) / np.maximum(counts, 1)).sum(axis=1) / squares
            nats = -weights * points / 2 * np.log1p(-np.minimum(explained, 0.999))
            # Schwarz's (1978) price for the bins' means.
            total += np.maximum(nats - np.count_nonzero(counts) * np.log(len(marks)) / 2, 0).sum()
        # And Akaike's (1974) for the marks, each of which was fitted to the recording.
        return max(float(total) - len(marks), 0.0)
