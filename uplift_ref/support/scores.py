"""A test's score, written out for speed, and a ceiling on the scores of a run of thresholds.

Let q_t and q_c be the groups' shares of the node, and U its uplift. Let a and b be the shares of
the treated and the control weight that pass the test, and p the share of all weight. With two
outcomes E is twice the squared uplift, so if the sides have the uplifts u and v,

    gain / 2    = p u² + (1 − p) v² − U²
    penalty / 2 = 2 q_t q_c (a − b)² + q_t a (1 − a) + q_c b (1 − b) + ¼

A ceiling on that form would be loose, since U² cancels most of it. So let d_t be the treated
success rate on the yes side less that on the no side, and d_c the same for the controls. Then

    gain / 2    = p (1 − p) (d_t − d_c)² + drift (2 U + drift)
    drift       = (b − a) (q_c d_t + q_t d_c)

and each factor can be limited on its own. proofs/shortlist.md has the proofs.
"""

from collections.abc import Iterable

from .arithmetic import TOLERANCE, Number

Four = tuple[Number, Number, Number, Number]  # weights in the order t0, t1, c0, c1
MARGIN = 2 * TOLERANCE  # a score this far under another cannot tie with it, rounding included


class Scores:
    """For the tests of one node."""

    def __init__(self, node: Four, penalise: bool) -> None:
        t0, t1, c0, c1 = node
        self.t, self.c = t, c = t0 + t1, c0 + c1
        self.q_t, self.q_c = t / (t + c), c / (t + c)
        self.uplift = t1 / t - c1 / c
        self.twice_size = 2 * max(self.uplift, -self.uplift)
        self.one = t / t  # in the weights' own type: floats are slow to mix with integers
        self.quarter = self.one / 4
        self.penalise = penalise

    def above(self, bar: Number, tests: Iterable[tuple[Four, Four]]) -> list[tuple[int, Number]]:
        """The place and the score of each test that beats `bar`, and is within MARGIN of those
        before it. A test is its yes and its no side; one whose side lacks a group is left out.
        """
        t, c, q_t, q_c, one = self.t, self.c, self.q_t, self.q_c, self.one
        whole, before, quarter = t + c, self.uplift * self.uplift, self.quarter
        found: list[tuple[int, Number]] = []
        k, least_half_gain = -1, bar * quarter  # the penalty is at least ½
        for (yes_t0, yes_t1, yes_c0, yes_c1), (no_t0, no_t1, no_c0, no_c1) in tests:
            k += 1
            yes_t, yes_c = yes_t0 + yes_t1, yes_c0 + yes_c1
            no_t, no_c = no_t0 + no_t1, no_c0 + no_c1
            if not (yes_t and yes_c and no_t and no_c):
                continue
            u, v = yes_t1 / yes_t - yes_c1 / yes_c, no_t1 / no_t - no_c1 / no_c
            half_gain = ((yes_t + yes_c) * u * u + (no_t + no_c) * v * v) / whole - before
            if half_gain <= least_half_gain:
                continue
            if self.penalise:
                a, b = yes_t / t, yes_c / c
                unlike = 2 * q_t * q_c * (a - b) * (a - b)
                score = half_gain / (unlike + q_t * a * (one - a) + q_c * b * (one - b) + quarter)
            else:
                score = 2 * half_gain
            if score > bar:
                found.append((k, score))
                if score - MARGIN > bar:
                    bar = score - MARGIN
                    least_half_gain = bar * quarter
        return found

    def ceiling(self, least_yes: Four, most_yes: Four, least_no: Four, most_no: Four) -> Number:
        """No test scores more, if each of its eight weights lies between the least and the most."""
        q_t, q_c, one = self.q_t, self.q_c, self.one
        yt0, yt1, yc0, yc1 = least_yes
        Yt0, Yt1, Yc0, Yc1 = most_yes
        nt0, nt1, nc0, nc1 = least_no
        Nt0, Nt1, Nc0, Nc1 = most_no
        # Small letters are lower limits, and capitals upper ones. A rate is highest with the most
        # successes and the fewest failures. `x and` keeps 0 / 0 out.
        D_t = (Yt1 and Yt1 / (yt0 + Yt1)) - (nt1 and nt1 / (Nt0 + nt1))
        d_t = (yt1 and yt1 / (Yt0 + yt1)) - (Nt1 and Nt1 / (nt0 + Nt1))
        D_c = (Yc1 and Yc1 / (yc0 + Yc1)) - (nc1 and nc1 / (Nc0 + nc1))
        d_c = (yc1 and yc1 / (Yc0 + yc1)) - (Nc1 and Nc1 / (nc0 + Nc1))
        a, A = (yt0 + yt1) / self.t, (Yt0 + Yt1) / self.t
        b, B = (yc0 + yc1) / self.c, (Yc0 + Yc1) / self.c
        p, P = q_t * a + q_c * b, q_t * A + q_c * B
        # The largest size of each factor, whatever its sign.
        contrast = D_t - d_c if D_t - d_c > D_c - d_t else D_c - d_t
        apart = B - a if B - a > A - b else A - b
        up, down = q_c * D_t + q_t * D_c, -(q_c * d_t + q_t * d_c)
        drift = apart * (up if up > down else down)
        half_gain = P * (one - p) * contrast * contrast + drift * (self.twice_size + drift)
        if not self.penalise:
            return 2 * half_gain
        return half_gain / (q_t * a * (one - A) + q_c * b * (one - B) + self.quarter)
