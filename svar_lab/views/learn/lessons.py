"""The lessons after the first. tests/lab/views/test_learn.py checks their claims and answers."""

from svar_lab.views.learn import charts
from svar_lab.views.learn.charts import on_impact
from svar_lab.views.learn.course import Puzzle
from svar_lab.views.learn.instruments import PROJECTIONS, WEAK
from svar_lab.views.learn.lesson import Guess, Lesson
from svar_lab.views.learn.masquerade import MASQUERADE
from svar_lab.views.learn.sliders import ANGLE, slider

_LIKE_THE_CHART = {"draws": str(charts.DRAWS), "horizon": "20"}
_ERRORS, _REMEDIES = "Why a VAR errs", "Remedies and traps"

RESTRICTION = Lesson(
    name="restriction",
    tab="Long run",
    chapter=_ERRORS,
    title="What a long-run restriction does",
    scene=(
        "A VAR's forecast errors mix two shocks, and an angle says how to unmix them. At 0°, "
        "shown here, shock 2 leaves productivity alone on impact but moves it for ever. The "
        "long-run restriction picks the angle at which that lasting effect is zero."
    ),
    question="With no lasting effect, what does shock 2 do to productivity on impact?",
    guesses=[
        Guess("Still nothing", "One angle can set only one effect to zero. On impact it rises."),
        Guess("It raises it", "Productivity rises on impact, and ends where it began.", right=True),
        Guess("It lowers it", "It rises: lifting the far end of the curve lifts its start too."),
    ],
    task="Turn the angle until the response to shock 2 ends at zero. Then look at where it starts.",
    sliders=[ANGLE],
    outcome={"angle": "25.7"},
    why=r"""
Every angle gives an impact matrix $A_0$ with the same error covariance $\Omega$, so the data
cannot choose. The restriction does, through the summed responses $C(1)$:

$$
A_0 A_0' = \Omega, \qquad C(1)\,A_0 = \begin{pmatrix} * & 0 \\ * & * \end{pmatrix}
$$

At 25.7° the candidates are the true shocks: technology, and a labour tax that cuts hours and so
lifts output per hour. This worked because $C(1)$ was known. In practice it is estimated.
""",
    chart=charts.rotation,
    puzzle=Puzzle(
        question=(
            "Suppose that the assumption is another: shock 2 raises productivity by 0.20% for "
            "ever. Which angle does that pick?"
        ),
        slider=ANGLE,
        is_found=lambda table: abs(table["shock 2"].iloc[-1] - 0.2) < 0.015,
        solution="37.8",
        answer=(
            "About 38°. The fit is as good as ever, but shock 1 is no longer technology. Another "
            "assumption gives other shocks, and the data cannot object."
        ),
    ),
)

BIAS = Lesson(
    name="bias",
    tab="Two errors",
    chapter=_ERRORS,
    title="Truncation and small-sample error",
    scene=(
        "We simulate an economy many times, and fit a VAR with 4 lags to each sample of 180 "
        "quarters. The shading shows where the estimates fall. Their median overstates the "
        "impact on hours, although the long-run restriction is true."
    ),
    question="With 2,000 quarters instead of 180, what does the median do?",
    guesses=[
        Guess("It closes in on the truth", "It closes in on the dotted line, further away."),
        Guess("It stays where it is", "It moves further away, up to the dotted line."),
        Guess("It moves further away", "More data make the median worse here.", right=True),
    ],
    task="Drag the sample size to 2,000. Then add lags, and watch the dotted line.",
    sliders=[slider("sample_size", 180, 100, 2000, 20), slider("lags", 4, 1, 24, 1)],
    outcome={"sample_size": "2000"},
    why=r"""
The dotted line, $a_p$, is what $p$ lags give on endless data. It splits the error of the median
$\hat a$ in two:

$$
\hat a - a = \underbrace{a_p - a}_{\text{truncation}}
+ \underbrace{\hat a - a_p}_{\text{small sample}}
$$

Here the first part is positive and the second negative, so a short sample hides some of the
error. More data remove only the second part. More lags shrink the first, but spread the
estimates more widely.
""",
    chart=charts.two_biases,
    puzzle=Puzzle(
        question="With 180 quarters, how many lags put the median impact on the truth?",
        slider=slider("lags", 4, 1, 24, 1),
        is_found=lambda table: abs(on_impact(table)["error"]) < 0.02,
        solution="12",
        answer=(
            "About 12, but only by luck. The dotted line is still far too high: the two errors "
            "happen to cancel."
        ),
    ),
    lab={"economy": "rbc-cev", "estimators": "long-run", **_LIKE_THE_CHART},
)

RESIDUALS = Lesson(
    name="residuals",
    tab="D(1)",
    chapter=_ERRORS,
    title="Why D(1) is not I",
    scene=(
        "A VAR with too few lags leaves some of the past in its residuals. Each residual is "
        "today's surprise, with weight 1, plus earlier surprises with the small weights drawn "
        "here. D(1) sums the weights. The VAR takes it to be the identity, I: here, 1."
    ),
    question="With 4 lags, what do the weights really sum to?",
    guesses=[
        Guess("About 1.02", "That is one weight's worth. Dozens of them add up to about 1.5."),
        Guess("About 1.1", "The weights fade so slowly that they reach about 1.5."),
        Guess("About 1.5", "Many small weights make a large sum.", right=True),
        Guess("It has no limit", "The weights do fade, and the sum settles at about 1.5."),
    ],
    task="Read where the running sum ends. Then find how many lags bring it below 1.1.",
    sliders=[slider("lags", 4, 1, 48, 1)],
    outcome={},
    why=r"""
Write the VAR as $B(L)\,x_t = v_t$. Its residuals are a moving average of the true surprises,
$v_t = D(L)\,e_t$, so the long-run effects are

$$
C(1) = B(1)^{-1} D(1), \quad D(1) = \textstyle\sum_k D_k
$$

The usual estimator drops $D(1)$. For forecasting that hardly matters: the residuals' variance is
within 1% of the best possible. But a long-run restriction rests on the sum, and it takes more
than 30 lags to bring that below 1.1.
""",
    chart=charts.residual_sum,
    puzzle=Puzzle(
        question=(
            "With 4 lags the sum is 1.5. How many lags close half of that gap, and make it 1.25?"
        ),
        slider=slider("lags", 4, 1, 48, 1),
        is_found=lambda table: abs(table["sum"].iloc[-1] - 1.245) < 0.02,
        solution="16",
        answer="About 16. Four times the lags remove only half of the gap.",
    ),
    lab={"economy": "rbc-cev", "view": "residuals"},
)

BANDWIDTH = Lesson(
    name="bandwidth",
    tab="Bandwidth",
    chapter=_REMEDIES,
    title="What the bandwidth buys",
    scene=(
        "If D(1) is the trouble, why not estimate it? Spectral factorization does so from the "
        "residuals' autocovariances, and the bandwidth says how many it uses. At 0, shown here, "
        "it is the plain VAR. This economy's labour tax makes the median's error large."
    ),
    question="At bandwidth 150, what happens on impact to the median's error, and to the spread?",
    guesses=[
        Guess("Less error, less spread", "The median's error falls, but the spread grows."),
        Guess("Less error, more spread", "The bandwidth trades error for noise.", right=True),
        Guess("The same error, more spread", "The spread grows, but the error does fall."),
    ],
    task="Drag the bandwidth to 150. Watch the median, and the width of the shading.",
    sliders=[slider("bandwidth", 0, 0, 175, 5)],
    outcome={"bandwidth": "150"},
    why=r"""
The residuals' spectrum at frequency zero, $D(1)\,\Omega\,D(1)'$, is estimated from their
autocovariances $\hat\Gamma_k$:

$$
\hat S_v(0) = \sum_{|k| \le b} \Bigl(1 - \frac{|k|}{b+1}\Bigr)\, \hat\Gamma_k
$$

The missing terms lie at long lags, so a bandwidth of 10 buys nothing. At 150 the median's error
is more than halved, but each $\hat\Gamma_k$ brings noise with it. The root mean squared error
changes by less than a tenth.
""",
    chart=charts.bandwidth,
    puzzle=Puzzle(
        question=(
            "At bandwidth 0 the median impact is 0.8 points too high. Which bandwidth halves that "
            "error?"
        ),
        slider=slider("bandwidth", 0, 0, 175, 5),
        is_found=lambda table: abs(on_impact(table)["error"] - 0.4) < 0.04,
        solution="80",
        answer=(
            "About 80, which is 20 years of autocovariances. The price is a standard deviation "
            "about a sixth larger."
        ),
    ),
    lab={"economy": "rbc-ckm", "estimators": "lsf", **_LIKE_THE_CHART},
)

DIFFERENCES = Lesson(
    name="differences",
    tab="Differences",
    chapter=_REMEDIES,
    title="Levels or differences",
    scene=(
        "Hours are stationary in this economy, but so persistent that one is tempted to "
        "difference them. Here they enter in levels. Technology truly raises them; the estimates "
        "are too high and widely spread."
    ),
    question="With hours in differences, what happens to the estimates of the impact?",
    guesses=[
        Guess("Tighter, around the truth", "They are tighter, but around a fall in hours."),
        Guess("Tighter, with the wrong sign", "Precise, and wrong.", right=True),
        Guess("Wider, with the wrong sign", "The sign is wrong, but they look more precise."),
        Guess("Little changes", "The sign flips, and the spread halves."),
    ],
    task="Drag α from 0 (levels) to 1 (differences). Then see whether more lags repair it.",
    sliders=[slider("quasi_difference", 0.0, 0, 1, 0.01), slider("lags", 4, 1, 12, 1)],
    outcome={"quasi_difference": "1"},
    why=r"""
The VAR sees $h_t - \alpha h_{t-1}$. If hours are $h_t = a(L)\,\varepsilon_t$, then at $\alpha = 1$

$$
\Delta h_t = (1 - L)\,a(L)\,\varepsilon_t
$$

This moving average has a unit root, which no finite VAR can undo. The fitted VAR has shocks move
hours for ever, when none does. More than 95% of the samples now say that technology lowers hours,
and with 12 lags the median still does. A narrow spread is no sign of a right answer.
""",
    chart=charts.differences,
    puzzle=Puzzle(
        question=(
            "Levels give too much and differences too little. At which α is the median impact "
            "right?"
        ),
        slider=slider("quasi_difference", 0.0, 0, 1, 0.01),
        is_found=lambda table: abs(on_impact(table)["error"]) < 0.06,
        solution="0.77",
        answer=(
            "At about 0.77. But you found it by looking at the truth, which a researcher cannot do."
        ),
    ),
    lab={
        "economy": "rbc-ckm",
        "estimators": "long-run",
        "hours": "quasi-difference",
        **_LIKE_THE_CHART,
    },
)

CONFOUNDERS = Lesson(
    name="confounders",
    tab="Confounders",
    chapter=_REMEDIES,
    title="Confounding shocks",
    scene=(
        "Productivity is slow technology plus a small, short-lived confounder. Three estimators "
        "seek the shock that explains most of it: over the first ten years (max-share), in cycles "
        "of ten years or more (spectral), or ten years later (NAMS). So far all do well."
    ),
    question="Make the confounder six times as large. Which stays closest to technology?",
    guesses=[
        Guess("Max-share", "It suffers most, as it counts the first quarters. NAMS holds."),
        Guess("Spectral", "It slips: even a brief shock adds to long cycles. NAMS holds."),
        Guess("NAMS", "Ten years on, nothing is left of the confounder.", right=True),
        Guess("All fail alike", "Max-share fails and spectral slips, but NAMS holds."),
    ],
    task="Drag the confounder's size to 3. Then raise its persistence to technology's, 0.9.",
    sliders=[
        slider("sigma_b", 0.5, 0.1, 4, 0.1, "Confounder size"),
        slider("rho_b", 0.3, 0, 0.9, 0.01, "Persistence"),
    ],
    outcome={"sigma_b": "3"},
    why=r"""
Let $r_h$ hold productivity's responses to the two shocks at horizon $h$. Max-share picks the mix
$q$, of length one, that solves

$$
\max_q \; \sum_{h=0}^{39} (r_h\, q)^2
$$

Whatever adds to the sum is taken in, technology or not. NAMS keeps only the last term. That is no
cure-all: once the confounder lasts as long as technology, none of the three reaches a correlation
of 0.5 at this size.
""",
    chart=charts.confounders,
    puzzle=Puzzle(
        question=(
            "At what size is the shock that max-share finds as much confounder as technology?"
        ),
        slider=slider("sigma_b", 0.5, 0.1, 4, 0.1, "Confounder size"),
        is_found=lambda table: (
            table.query("estimator == 'max-share'")["median"].diff().abs().max() < 0.06
        ),
        solution="2",
        answer="At about 2. Both correlations are then near 0.7, while NAMS is still above 0.95.",
    ),
    lab={
        "view": "sample",
        "economy": "toy-low-frequency",
        "estimators": "max-share,spectral,nams",
        "sample_size": "250",
    },
)

VARMA = Lesson(
    name="varma",
    tab="VARMA",
    chapter=_REMEDIES,
    title="Does a VARMA help?",
    scene=(
        "This economy's series have a moving average, which a VAR can only approximate. Its "
        "median impact is about five times the truth. A VARMA and a subspace model both allow "
        "for the moving average."
    ),
    question="With 180 quarters, how much of the VAR's error do the two other models remove?",
    guesses=[
        Guess("Nearly all", "That takes far more data. At 180 quarters they remove almost none."),
        Guess("About half", "Not even 2,000 quarters bring that. At 180 it is almost none."),
        Guess("Almost none", "The right kind of model is not enough.", right=True),
    ],
    task="Compare the three medians. Then lengthen the sample, and see which one moves.",
    sliders=[slider("sample_size", 180, 100, 2000, 20)],
    outcome={},
    why=r"""
On exact moments the VARMA all but hits the truth. But one of the economy's autoregressive roots
nearly equals its moving-average root. For a single series that would read

$$
(1 - \phi L)\,x_t = (1 - \theta L)\,e_t, \qquad \phi \approx \theta
$$

The two factors almost cancel, so a sample can barely tell that they are there. Yet their long-run
effect, $(1-\theta)/(1-\phi)$, can be far from 1. At 2,000 quarters only the subspace model has
begun to gain.
""",
    chart=charts.moving_averages,
    puzzle=Puzzle(
        question=(
            "More data narrow the shading. At what sample size does the VARMA's 95% shading just "
            "let go of the true impact?"
        ),
        slider=slider("sample_size", 180, 100, 1000, 20),
        is_found=lambda table: (
            abs(on_impact(table, "varma")["lower_95"] - on_impact(table)["truth"]) < 0.05
        ),
        solution="400",
        answer=(
            "At about 400 quarters. With a century of data, nearly every estimate is too high, "
            "for the VARMA as for the VAR."
        ),
    ),
    lab={"economy": "rbc-km-ckm", "estimators": "long-run,varma,subspace", **_LIKE_THE_CHART},
)

BANDS = Lesson(
    name="bands",
    tab="Bands",
    chapter=_REMEDIES,
    title="Can you trust a band?",
    scene=(
        "A hundred researchers each get 180 quarters from the same economy, fit a VAR with 4 "
        "lags, and bootstrap a 95% band. Each vertical line is one band. Most hold the truth, "
        "though fewer than the promised 95."
    ),
    question="With 1,000 quarters each, how many bands hold the truth?",
    guesses=[
        Guess("About 95", "That needs an estimator without bias. Fewer than half do."),
        Guess("About as many as now", "The bands shrink but the bias stays. Fewer than half do."),
        Guess("Fewer than half", "The bands close in on the wrong number.", right=True),
    ],
    task="Drag the sample size to 1,000. Then see what more lags win back.",
    sliders=[slider("sample_size", 180, 100, 1000, 20), slider("lags", 4, 1, 12, 1)],
    outcome={"sample_size": "1000"},
    why=r"""
A bootstrap treats the fitted VAR as the truth, so it measures noise and cannot see truncation
bias. A band is roughly

$$
\hat a \pm 1.96\, s, \qquad s \propto 1/\sqrt{T}
$$

As $T$ grows, $s$ shrinks while $\hat a$ settles on a value that is too high. The short samples did
better mainly because their bands were wide. More lags win some coverage back, with less bias and
wider bands.
""",
    chart=charts.bands,
    puzzle=Puzzle(
        question=(
            "With 4 lags, at what sample size is a 95% band no better than the toss of a coin?"
        ),
        slider=slider("sample_size", 180, 100, 1000, 20),
        is_found=lambda table: 45 <= table["covered"].sum() <= 55,
        solution="660",
        answer="At about 660 quarters, half of the bands miss the truth. Each still promises 95%.",
    ),
    lab={"economy": "rbc-ckm", "draws": "100", "bootstrap_draws": "100"},
    sequel=("bands", "Test other bands"),
)

LESSONS = (
    RESTRICTION,
    BIAS,
    RESIDUALS,
    BANDWIDTH,
    DIFFERENCES,
    CONFOUNDERS,
    VARMA,
    BANDS,
    MASQUERADE,
    PROJECTIONS,
    WEAK,
)
